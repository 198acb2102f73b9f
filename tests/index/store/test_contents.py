import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from condtruss.index.store.contents import sorted_rows

numbers = st.integers(0, 3) | st.integers(0, 2**31 - 1)


@given(st.lists(st.tuples(numbers, numbers, numbers)))
def test_rows_sort_whether_or_not_they_fit_in_one_word(rows):
    columns = sorted_rows(list(np.array(rows, np.int32).reshape(-1, 3).T))
    assert list(zip(*(column.tolist() for column in columns), strict=True)) == sorted(rows)
