"""Mutation testing: Silicon must fail a proof whose program or whose steps were broken."""
