"""What the compiler knows of types, impls and constants, which no dump states."""
