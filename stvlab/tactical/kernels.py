"""One pass over the voters: the likelihood, the posteriors, and Louis's information."""

import math

import numpy as np
from numba.extending import register_jitable

from stvlab.core.arrays import Array
from stvlab.core.jit import lean_kernel


def loglik_and_derivatives(
    terms: Array,
    offsets: Array,
    chosen: Array,
    considered: Array,
    covariates: Array,
    type_index: Array,
    available: Array,
    weights: Array,
    point: Array,
    fixed: bool,
    posterior: Array,
    scores: Array,
    information: Array,
) -> float:
    """Return the log-likelihood at ``point``, and fill in the last three arrays.

    With ``fixed``, ``posterior`` is read instead of written, and everything refers to EM's expected
    complete-data log-likelihood. Otherwise ``information`` is the complete-data information less
    the posterior variance of the complete-data score (Louis, 1982).

    Shapes: terms (rows, p); considered (rows, types); covariates (occasions, q), each column
    belonging to the type ``type_index[column]``; available and posterior (occasions, types);
    point (p + q,); scores (occasions, p + q), unweighted; information (p + q, p + q).
    """
    types, widest = considered.shape[1], np.diff(offsets).max(initial=0)
    utility, probability = np.empty(widest), np.empty((types, widest))
    (prior, joint), (mean, deviation) = np.empty((2, types)), np.empty((2, len(point)))
    scores[:], information[:] = 0.0, 0.0
    total = _add_occasions(
        terms, offsets, chosen, considered, covariates, type_index, available, weights, point,
        fixed, utility, probability, prior, joint, mean, deviation, np.empty((types, len(point))),
        posterior, scores, information,
    )  # fmt: skip
    information += np.tril(information, -1).T
    return total


@lean_kernel
def _add_occasions(
    terms: Array, offsets: Array, chosen: Array, considered: Array, covariates: Array,
    type_index: Array, available: Array, weights: Array, point: Array, fixed: bool,
    utility: Array, probability: Array, prior: Array, joint: Array,  # working room
    mean: Array, deviation: Array, by_type: Array,  # working room
    posterior: Array, scores: Array, information: Array,  # written; the last, its lower half
) -> float:  # fmt: skip
    p, q, types, total = terms.shape[1], covariates.shape[1], considered.shape[1], 0.0
    for i in range(len(chosen)):
        first, size, weight = offsets[i], offsets[i + 1] - offsets[i], weights[i]
        for j in range(size):
            utility[j] = 0.0
            for a in range(p):
                utility[j] += terms[first + j, a] * point[a]

        for h in range(types):
            joint[h] = 0.0 if available[i, h] else -math.inf
        for c in range(q):
            joint[type_index[c]] += covariates[i, c] * point[p + c]
        log_total = _softmax(joint, prior, types)

        for h in range(types):
            if available[i, h] and considered[chosen[i], h]:
                for j in range(size):
                    probability[h, j] = utility[j] if considered[first + j, h] else -math.inf
                log_sum = _softmax(probability[h], probability[h], size)
                joint[h] += utility[chosen[i] - first] - log_sum - log_total
            else:
                joint[h] = -math.inf
        if not fixed:
            total += weight * _softmax(joint, posterior[i], types)

        for h in range(types):
            share = posterior[i, h]
            if share == 0.0:
                continue
            if fixed:
                total += weight * share * joint[h]
            for a in range(p):
                mean[a] = 0.0
                for j in range(size):
                    mean[a] += probability[h, j] * terms[first + j, a]
                by_type[h, a] = terms[chosen[i], a] - mean[a]
            for c in range(q):
                by_type[h, p + c] = covariates[i, c] * ((type_index[c] == h) - prior[type_index[c]])
            for a in range(p + q):
                scores[i, a] += share * by_type[h, a]
            for j in range(size):
                if probability[h, j] > 0.0:
                    for a in range(p):
                        deviation[a] = terms[first + j, a] - mean[a]
                    _add_outer(information, weight * share * probability[h, j], deviation, p)

        for c in range(q):
            for d in range(c + 1):
                variance = prior[type_index[c]] * (
                    (type_index[c] == type_index[d]) - prior[type_index[d]]
                )
                information[p + c, p + d] += weight * variance * covariates[i, c] * covariates[i, d]
        for h in range(types):
            if not fixed and posterior[i, h] > 0.0:
                for a in range(p + q):
                    deviation[a] = by_type[h, a] - scores[i, a]
                _add_outer(information, -weight * posterior[i, h], deviation, p + q)
    return total


@register_jitable
def _softmax(logs: Array, shares: Array, size: int) -> float:
    """Fill ``shares``, which may be ``logs`` itself, and return the log of the sum."""
    largest, total = -math.inf, 0.0
    for j in range(size):
        largest = max(largest, logs[j])
    for j in range(size):
        shares[j] = math.exp(logs[j] - largest) if logs[j] > -math.inf else 0.0
        total += shares[j]
    for j in range(size):
        shares[j] /= total
    return largest + math.log(total)


@register_jitable
def _add_outer(lower: Array, factor: float, vector: Array, size: int) -> None:
    for a in range(size):
        scaled = factor * vector[a]
        for b in range(a + 1):
            lower[a, b] += scaled * vector[b]
