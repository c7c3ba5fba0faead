"""Reading a chart's data back."""


def drawn(figure, name):
    return figure.select_one({"name": name}).data
