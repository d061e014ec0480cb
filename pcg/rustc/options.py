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
    bin: str | tuple[str, ...] | None = None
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
    targets: tuple[str, ...] = ()
    """Platforms, as for cargo's `--target`. Those below are cargo's flags of the same names."""
    release: bool = False
    profile: str | None = None
    tests: bool = False
    examples: bool = False
    all_targets: bool = False
    exclude: tuple[str, ...] = ()
    locked: bool = False
    offline: bool = False
    values: bool = False
    """Whether to evaluate constants and keep every overflow check, which takes longer."""

    @property
    def needs_cargo(self) -> bool:
        """Whether any option is set that means nothing to a single file."""
        return self.locked or bool(self.cargo_flags())

    @property
    def chooses_targets(self) -> bool:
        """If not, cargo takes each package's library and binaries."""
        return bool(self.lib or self.bin or self.tests or self.examples or self.all_targets)

    def cargo_flags(self) -> list[str]:
        """All but `--locked`, which is a matter of how the lock file is kept."""
        valued = {
            "package": self.packages,
            "exclude": self.exclude,
            "bin": (self.bin,) if isinstance(self.bin, str) else self.bin or (),
            "features": self.features,
            "target": self.targets,
            "profile": () if self.profile is None else (self.profile,),
        }
        switches = {
            "workspace": self.workspace,
            "lib": self.lib,
            "tests": self.tests,
            "examples": self.examples,
            "all-targets": self.all_targets,
            "all-features": self.all_features,
            "no-default-features": self.no_default_features,
            "release": self.release,
            "offline": self.offline,
        }
        flags = [f"--{name}={value}" for name, values in valued.items() for value in values]
        return flags + [f"--{name}" for name, is_set in switches.items() if is_set]
