"""What stands in for the parts of PyTorch that do no arithmetic."""

import contextlib
import math
from collections.abc import Callable
from types import FunctionType
from typing import Any


class TorchModule:
    """As much of `torch.nn.Module` as holds state: a buffer is an attribute."""

    def __init__(self) -> None:
        self.training = True

    def register_buffer(self, name: str, tensor: Any, persistent: bool = True) -> None:
        setattr(self, name, tensor)

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return self.forward(*arguments, **options)  # type: ignore[attr-defined]


class Size(tuple[Any, ...]):
    """The shape of a tensor, as `torch.Size`. The extent of a batch is a symbol."""

    __slots__ = ()

    def numel(self) -> Any:
        return math.prod(self)

    def __getitem__(self, key: Any) -> Any:
        found = super().__getitem__(key)
        return Size(found) if isinstance(key, slice) else found


def stand_in(torch: Any, item: Any) -> Any:
    """What takes the place of an object of PyTorch's; None if nothing does."""
    if item is torch.nn.Module:
        return TorchModule
    if item is torch.no_grad or item is torch.inference_mode:
        return lambda *_: contextlib.nullcontext()
    if item is torch.nn.Parameter:
        return lambda tensor, requires_grad=True: tensor
    if item is torch.is_tensor:
        return lambda candidate: getattr(candidate, "_tensor", False) is True
    # These give the same answer all through a verification.
    asks = (torch.device, torch.cuda.is_available, torch.get_default_dtype)
    asks += (torch.distributed.is_available, getattr(torch.distributed, "is_initialized", asks))  # type: ignore[assignment]
    return (
        item if isinstance(item, torch.dtype | torch.device) or id(item) in map(id, asks) else None
    )


def undecorated(function: Callable[..., Any]) -> Any:
    """The function under `@torch.no_grad()` and the like, which change no value."""
    is_wrapper = (
        type(function) is FunctionType
        and function.__globals__.get("__name__") == "torch.utils._contextlib"
    )
    return getattr(function, "__wrapped__", function) if is_wrapper else function
