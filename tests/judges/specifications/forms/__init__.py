"""The ways to write a value of a type. Each asks its scope for the values that it is made of.

A form returns an expression, after adding any statements and items that this needs. It returns
None, and adds nothing, if it does not suit the type.
"""
