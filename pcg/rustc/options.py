"""How a file or a cargo project is to be compiled."""

from __future__ import annotations

from attrs import frozen


@frozen
class Options:
    edition: str = "2021"
    """For a single file. A cargo project states its own."""
    despite_borrow_errors: bool = False
    packages: tuple[str, ...] = ()
    """Members of the workspace, or dependencies, as for cargo's `-p`."""
    lib: bool = False
    bin: str | None = None
    features: tuple[str, ...] = ()
    all_features: bool = False
    no_default_features: bool = False
    workspace: bool = False
    rustc: str | None = None
    """The compiler to run. By default that of `$RUSTC`, or else the one on the path."""
    polonius: bool = False
    """Have rustc check borrows with Polonius, which accepts more programs."""
    unwind: bool = False
    """Keep the cleanup that runs after a panic, or when a suspended future is dropped."""

    @property
    def needs_cargo(self) -> bool:
        """Whether any option is set that means nothing to a single file."""
        plain = Options(
            edition=self.edition,
            despite_borrow_errors=self.despite_borrow_errors,
            rustc=self.rustc,
            polonius=self.polonius,
            unwind=self.unwind,
        )
        return self != plain
