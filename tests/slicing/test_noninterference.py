"""Running the program judges the slices: a constant outside one never changes its value."""

import subprocess

from programs import Generator

import pcg

FUNCTIONS = 12


def test_only_a_constant_in_the_slice_changes_the_value(tmp_path, seed=0):
    generator, source = Generator(seed), tmp_path / "main.rs"
    source.write_text(generator.program(FUNCTIONS))
    subprocess.run(["rustc", "--edition=2021", source], cwd=tmp_path, check=True)
    output = subprocess.run([tmp_path / "main"], capture_output=True, text=True, check=True).stdout
    changes = {tuple(map(int, line.split())) for line in output.splitlines()}

    with pcg.load(source) as crate:
        analyses = {each.name: pcg.analyse(each) for each in crate.select(["crate::f[0-9]*"])}
    slices = {
        site: set(analyses[name].slice(line).lines)
        for site, (name, line) in generator.sites.items()
    }
    missed = [
        (generator.constants[constant], generator.sites[site])
        for constant, site in sorted(changes)
        if generator.constants[constant] not in slices[site]
    ]
    assert missed == [], source

    # The test is worth something only if values do change, and slices do leave constants out.
    assert len(changes) > 10 * FUNCTIONS
    lines = set(generator.constants.values())
    kept = sum(len(each & lines) for each in slices.values()) / len(slices)
    assert kept < len(lines) / FUNCTIONS / 2
