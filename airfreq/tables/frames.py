"""Joining and summing millions of rows whose text columns are categorical."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Ids = NDArray[np.int64]


def constant(text: str, length: int) -> pd.Categorical:
    """A column that holds one text."""
    return _categorical(np.zeros(length, np.int8), [text])


def recoded(column: pd.Series, change: Callable[[str], str]) -> pd.Categorical:
    """Apply `change` once to each distinct text of a column."""
    if not isinstance(column.dtype, pd.CategoricalDtype):
        column = column.astype("category")
    old = _texts(column)
    new = [change(text) for text in old]
    if new == old:
        return column.array
    codes, names = pd.factorize(pd.Index(new, dtype="str"))
    return pd.Categorical.from_codes(codes[column.array.codes], names, validate=False)


def as_text(column: pd.Series) -> pd.api.extensions.ExtensionArray:
    """A categorical column as plain text, without a Python string for each row."""
    return column.array.categories.astype("str").array.take(column.array.codes)


def same_text(first: pd.Series, second: pd.Series) -> np.ndarray:
    """Where two categorical columns are equal."""
    place = {text: n for n, text in enumerate(_texts(second))}
    codes = np.array([place.get(text, -1) for text in _texts(first)], np.int32)
    return codes.take(first.array.codes) == second.array.codes


def has_text(column: pd.Series, *texts: str) -> np.ndarray:
    """Where a categorical column is one of `texts`."""
    return np.array([text in texts for text in _texts(column)], bool).take(column.array.codes)


def _texts(column: pd.Series) -> list[str]:
    # Going through Arrow's strings one by one, as `tolist` does, is many times slower.
    return column.array.categories.to_numpy(object).tolist()


def _categorical(codes: np.ndarray, texts: list[str]) -> pd.Categorical:
    return pd.Categorical.from_codes(codes, pd.Index(texts, dtype="str"), validate=False)


def stacked(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Concatenate frames of the same columns. Categorical ones stay so, and are sorted."""
    columns = {}
    for name in frames[0]:
        parts = [frame[name] for frame in frames]
        if isinstance(parts[0].dtype, pd.CategoricalDtype):
            texts = [_texts(part) for part in parts]
            place = {text: n for n, text in enumerate(sorted(set().union(*texts)))}
            size = np.min_scalar_type(-len(place) - 1)
            codes = [
                np.array([place[text] for text in own], size).take(part.array.codes)
                for own, part in zip(texts, parts, strict=True)
            ]
            columns[name] = _categorical(np.concatenate(codes), list(place))
        else:
            columns[name] = np.concatenate(parts)
    return pd.DataFrame(columns, copy=False)


def group_ids(frame: pd.DataFrame, keys: Sequence[str]) -> Ids:
    """Number the distinct combinations of `keys` from 0, in the order that they first appear."""
    ids = np.zeros(len(frame), np.int64)
    span = 1
    for key in keys:
        codes, size = _codes(frame[key])
        if size == 1:
            continue
        if span * size >= 2**62:
            ids, seen = pd.factorize(ids)
            span = len(seen)
        ids *= size
        ids += codes
        span *= size
    # Left to itself, pandas sizes its table for every row being a group.
    return pd.factorize(ids, size_hint=min(span, len(ids)))[0]


def firsts(ids: Ids) -> Ids:
    """The position of each group's first row."""
    highest, is_new = np.maximum.accumulate(ids), np.ones(len(ids), bool)
    is_new[1:] = highest[1:] != highest[:-1]
    return np.flatnonzero(is_new)


def summed(frame: pd.DataFrame, keys: Sequence[str], values: Mapping[str, Any]) -> pd.DataFrame:
    """Sum `values` by `keys`. A sum with a blank in it is blank."""
    ids = group_ids(frame, keys)
    groups = frame[list(keys)].take(firsts(ids)).reset_index(drop=True)
    return groups.assign(**{name: np.bincount(ids, value) for name, value in values.items()})


def _codes(column: pd.Series) -> tuple[NDArray[Any], int]:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.cat.codes.to_numpy(), max(len(column.cat.categories), 1)
    if column.dtype in (np.int8, np.int16, np.int64) and len(column):
        numbers = column.to_numpy()
        if (size := int(numbers.max()) - int(numbers.min()) + 1) < 2**31:
            return numbers - numbers.min(), size
    codes, seen = pd.factorize(column, use_na_sentinel=False)
    return codes, max(len(seen), 1)
