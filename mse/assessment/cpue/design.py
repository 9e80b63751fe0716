"""The design matrix of the trips, and which effects it can tell apart."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from mse.core.arrays import Array, Flags, Ints

_ALIASED = 1e-9
"""The share of a column's square that others may leave unexplained. One linking trip in a million leaves 1e-6."""
_DECIMALS = 5


class Design(NamedTuple):
    """The periods, then each factor: a term. A term has a column for each level that adds something new."""

    matrix: sparse.csc_matrix
    columns: list[Ints]
    """For each term, each level's column, or −1 if its coefficient is held at 0."""
    comparable: list[Flags]
    """For each term, the set of levels with most trips whose differences the data determine."""
    confounded: list[int]
    """The terms that cannot be told from time."""

    def width(self, terms: int) -> int:
        """The number of columns of the first so many terms."""
        return sum(int((each >= 0).sum()) for each in self.columns[:terms])

    def selector(self, term: int) -> sparse.csr_matrix:
        """``[level, column]``: it turns the coefficients into a term's log effects."""
        columns = self.columns[term]
        levels = np.flatnonzero(columns >= 0)
        shape = (len(columns), self.matrix.shape[1])
        return sparse.csr_matrix((np.ones(len(levels)), (levels, columns[levels])), shape=shape)


def indicators(codes: Ints, values: Array | None = None) -> sparse.csr_matrix:
    """``[row, level]``, with 1 or the row's value at each row's level."""
    values = np.ones(len(codes)) if values is None else values
    return sparse.csr_matrix((values, codes, np.arange(len(codes) + 1)), shape=(len(codes), codes.max() + 1))


def design_of(terms: Sequence[Ints], has_catch: Flags) -> Design:
    """From each term's level on each trip. Every level must have a catch.

    Only trips with a catch count as links between levels: through the others, a ratio would be 0 or infinite.
    """
    whole = sparse.hstack([indicators(codes) for codes in terms], format="csr")
    linking = whole[has_catch]
    gram = (linking.T @ linking).tocsr()
    edges = np.cumsum([0, *(codes.max() + 1 for codes in terms)])
    spans = [np.arange(start, end) for start, end in pairwise(edges)]

    kept = spans[0]
    unseen = np.zeros((edges[-1], 1))
    confounded = []
    for term, span in enumerate(spans[1:], 1):
        new = _independent(gram, kept, span)
        kept = np.concatenate([kept, new])
        more = np.hstack([unseen, _aliases(gram, kept, np.setdiff1d(span, new))])
        if _classes(more[spans[0]]).max() > _classes(unseen[spans[0]]).max():
            confounded.append(term)
        elif not len(new):
            # The factor lies wholly within earlier ones, so it is left out, and they take its effect.
            continue
        unseen = more

    column = np.full(edges[-1], -1)
    column[kept] = np.arange(len(kept))
    comparable = [
        _largest_class(unseen[span], np.bincount(codes)) for span, codes in zip(spans, terms, strict=True)
    ]
    return Design(whole.tocsc()[:, kept], [column[span] for span in spans], comparable, confounded)


def _explained(gram: sparse.csr_matrix, kept: Ints, others: Ints) -> Array:
    """The regression of other columns on those kept."""
    factor = linalg.cho_factor(gram[kept][:, kept].toarray(order="F"), overwrite_a=True)
    return linalg.cho_solve(factor, gram[kept][:, others].toarray())


def _independent(gram: sparse.csr_matrix, kept: Ints, span: Ints) -> Ints:
    """A largest set of the columns ``span`` that those kept do not already give."""
    left = gram[span][:, span].toarray() - gram[span][:, kept] @ _explained(gram, kept, span)
    size = np.sqrt(gram.diagonal()[span])
    left /= np.outer(size, size)
    if left.diagonal().max() < _ALIASED:
        return span[:0]
    _, pivots, rank, _ = linalg.lapack.dpstrf(left, tol=_ALIASED)
    return span[np.sort(pivots[:rank] - 1)]


def _aliases(gram: sparse.csr_matrix, kept: Ints, dropped: Ints) -> Array:
    """``[column, dropped]``: the changes to the coefficients that change no trip's expected catch."""
    changes = np.zeros((gram.shape[0], len(dropped)))
    changes[kept] = _explained(gram, kept, dropped)
    changes[dropped, np.arange(len(dropped))] = -1
    return changes


def _classes(unseen: Array) -> Ints:
    """Two levels can be compared, and share a class, if every change that the data cannot see moves both alike."""
    return np.unique(unseen.round(_DECIMALS) + 0.0, axis=0, return_inverse=True)[1].ravel()


def _largest_class(unseen: Array, trips: Ints) -> Flags:
    classes = _classes(unseen)
    # A level alone compares with nothing, however many trips it has.
    weight = np.bincount(classes, trips) * np.where(np.bincount(classes) > 1, 1, 1 / (1 + trips.sum()))
    return classes == weight.argmax()
