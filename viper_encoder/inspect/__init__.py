"""Shows why a function is safe: its Rust, MIR, graphs and Silver, joined step by step.

`steps` orders what happens and `prose` puts it in words. The other modules each render one form.
"""
