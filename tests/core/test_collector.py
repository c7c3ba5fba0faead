import gc
import weakref

import pytest

from stvlab.core.collector import collector_paused


class Cycle:
    def __init__(self):
        self.itself = self


def test_garbage_made_in_a_pause_is_still_collected_even_after_an_error():
    with pytest.raises(ImportError), collector_paused(lasting=True):
        assert not gc.isenabled()
        garbage = weakref.ref(Cycle())
        raise ImportError
    assert gc.isenabled() and garbage()
    gc.collect()
    assert garbage() is None


def test_what_the_user_turned_off_or_froze_stays_so():
    gc.disable()
    try:
        with collector_paused(lasting=True):
            pass
        assert not gc.isenabled()
        gc.enable()
        gc.freeze()
        with collector_paused(lasting=True):
            pass
        assert gc.get_freeze_count()
    finally:
        gc.unfreeze()
        gc.enable()
