"""Former names, until client/ has moved to `in_memory`."""

from condtruss.index.lifecycle.in_memory import IndexInMemory as Draft
from condtruss.index.lifecycle.in_memory import Resources
from condtruss.index.lifecycle.in_memory import compute_index as draft_index

__all__ = ["Draft", "Resources", "draft_index"]
