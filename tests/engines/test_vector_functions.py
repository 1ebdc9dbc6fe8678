"""The kernel's own elementary functions, generator and look-ups, against NumPy."""

import platform
import re
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest
from kit import point

from ssmc.engines.valleys.kernel.collision import scatter
from ssmc.engines.valleys.kernel.flight import fly_straight, land
from ssmc.engines.valleys.kernel.lanes import ROW, block
from ssmc.engines.vectors import functions, kinds
from ssmc.engines.vectors.alias import fill_alias
from ssmc.engines.vectors.lookup import gather, gather_four
from tests.engines.valley_kernel import new_lanes, sampler_at


@numba.njit
def elementary(lanes):
    for i in range(len(lanes)):
        b = block(lanes, i)
        b.x0, b.x1, b.x2 = functions.log(b.p0), functions.log1p(b.p0), functions.expm1(b.p1)
        b.h0, b.h1 = functions.cos_sin(b.p2)
        b.outcome = functions.random_bits(b)


def test_elementary_functions():
    rng, lanes = np.random.default_rng(1), new_lanes()
    shape = lanes[:, 0].shape
    for _ in range(200):
        lanes[:, ROW.p0] = np.exp(rng.uniform(-23, 23, shape) * rng.random(shape))
        lanes[:, ROW.p1] = rng.uniform(-1, 1, shape) * np.exp(rng.uniform(-20, 3, shape))
        lanes[:, ROW.p2] = rng.uniform(-0.5, 0.5, shape)
        elementary(lanes)
        positive, signed, turns = (lanes[:, row].astype(float) for row in (ROW.p0, ROW.p1, ROW.p2))
        np.testing.assert_allclose(lanes[:, ROW.x0], np.log(positive), rtol=4e-7)
        np.testing.assert_allclose(lanes[:, ROW.x1], np.log1p(positive), rtol=4e-7)
        np.testing.assert_allclose(lanes[:, ROW.x2], np.expm1(signed), rtol=1.2e-6)
        np.testing.assert_allclose(lanes[:, ROW.h0], np.cos(2 * np.pi * turns), atol=8e-7, rtol=0)
        np.testing.assert_allclose(lanes[:, ROW.h1], np.sin(2 * np.pi * turns), atol=8e-7, rtol=0)


def test_generator_is_xoshiro128_plus_plus():
    def rotated(x, bits):
        return (x << bits | x >> (32 - bits)) & 0xFFFFFFFF

    lanes, state = new_lanes(), [1, 2, 3, 4]
    words = lanes.view(np.uint32)
    words[3, ROW.random0 : ROW.random0 + 4, 5] = state
    for _ in range(100):
        expected = (rotated((state[0] + state[3]) & 0xFFFFFFFF, 7) + state[0]) & 0xFFFFFFFF
        shifted = state[1] << 9 & 0xFFFFFFFF
        for target, source in ((2, 0), (3, 1), (1, 2), (0, 3)):
            state[target] ^= state[source]
        state[2], state[3] = state[2] ^ shifted, rotated(state[3], 11)
        elementary(lanes)
        assert words[3, ROW.outcome, 5] == expected


def test_gathers():
    @numba.njit
    def look_up(lanes, table):
        b = block(lanes, 0)
        b.x0, b.x1, b.x2, b.drift0 = gather_four(table, b.node)
        b.drift1 = gather(table, b.node)

    rng, lanes = np.random.default_rng(1), new_lanes()
    table, index = rng.random(1000, np.float32), rng.integers(0, 996, lanes.shape[2])
    lanes.view(np.uint32)[0, ROW.node] = index
    look_up(lanes, table)
    np.testing.assert_array_equal(lanes[0, :5], table[index + np.array([[0, 1, 2, 3, 0]]).T])


def test_alias_tables_keep_every_share():
    rng = np.random.default_rng(1)
    shares = rng.random((2000, 32)) ** 8 * (rng.random((2000, 32)) < 0.6) + 1e-300 * (
        np.arange(32) == 7
    )
    shares[:2] = np.ones(32), np.arange(32) == 31
    shares /= shares.mean(axis=1, keepdims=True)
    alias = np.zeros(shares.shape, np.uint32)
    fill_alias(shares.copy(), alias)
    found = (alias >> 8) / 2**24
    np.add.at(found, (np.arange(2000)[:, None], alias & 255), 1 - found)
    np.testing.assert_allclose(found, shares, atol=32 * 2**-24)
    assert not found[shares == 0].any()  # a shut channel is never drawn


def test_a_type_checker_tells_the_lanes_apart(tmp_path):
    pytest.importorskip("mypy")
    right = ["x = 1 - x / 2", "m = (n >> 1 == n) & (x < 1.0)"]
    wrong = ["x + n", "n * 0.5", "x & x", "m + m", "m & n", "x < n", "n = x", "m = x"]
    # Checked as a copy, so that the rest of the package is not read.
    source = Path(kinds.__file__).read_text() + "def f(x: Floats, n: Ints, m: Mask) -> None:\n"
    path = tmp_path / "mixed.py"
    path.write_text(source + "".join(f"    {line}\n" for line in right + wrong))
    command = [sys.executable, "-m", "mypy", "--cache-dir=/dev/null", path.name]
    report = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    lines = path.read_text().splitlines()
    assert [lines[int(n) - 1].strip() for n in re.findall(r":(\d+): error", report)] == wrong


@pytest.mark.skipif(platform.machine() != "x86_64", reason="reads x86 assembly")
def test_passes_are_vector_code_without_library_calls():
    @numba.njit(error_model="numpy")
    def passes(lanes, tables):
        fly_straight(block(lanes, 0), tables)
        land(block(lanes, 1), tables)
        scatter(block(lanes, 0), tables)

    passes.compile(
        (
            numba.typeof(new_lanes()),
            numba.typeof(sampler_at(point(material="si")).model.tables),
        )
    )
    (assembly,) = passes.inspect_asm().values()
    assert len(re.findall(r"(mul|madd\d+)ps", assembly)) > 40
    assert not re.search(r"(mul|sqrt|div)ss|\b(log|sin|cos|exp)f?\b", assembly)
    assert not re.search(r"maskmov|\) \{%k\d\}", assembly)  # no masked stores
