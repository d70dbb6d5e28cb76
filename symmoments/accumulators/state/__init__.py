"""States, which never change. Each form has the interface of `AnyState`."""
