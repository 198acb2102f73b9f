"""A binary min-heap in a given array. Numba's `heapq` needs a list, which a kernel cannot allocate."""

from condtruss.runtime.arrays import Int64s
from condtruss.runtime.compiler import step


@step
def push(heap: Int64s, size: int, item: int) -> None:
    """Add an item to a heap that had `size` items."""
    place = size
    while place and heap[(place - 1) >> 1] > item:
        heap[place] = heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    heap[place] = item


@step
def pop(heap: Int64s, size: int) -> int:
    """Take the least item, leaving `size` items."""
    least, item, place = heap[0], heap[size], 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += child + 1 < size and heap[child + 1] < heap[child]
        if heap[child] >= item:
            break
        heap[place], place = heap[child], child
    heap[place] = item
    return int(least)
