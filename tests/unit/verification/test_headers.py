import random

import pytest

from plugins.plugin_utils.verification.headers import remainder


def members(value, mask):
    return {header for header in range(64) if header & mask == value}


def random_cube(chance):
    mask = chance.getrandbits(6) & chance.getrandbits(6)
    return chance.getrandbits(6) & mask, mask


@pytest.mark.parametrize("seed", range(4))
def test_classes_agree_with_sets_of_six_bit_headers(seed):
    chance, empty = random.Random(seed), 0
    for _case in range(500):
        cube, other, *holes = (random_cube(chance) for _cube in range(chance.randint(2, 8)))
        expected = members(*cube).difference(*(members(*hole) for hole in holes))
        packets = remainder(*cube, holes)
        assert bool(packets) == bool(expected)
        empty += not packets
        if packets:
            assert {header for header in range(64) if packets.within((header, 63))} == expected
            assert bool(packets.without([other])) == bool(expected - members(*other))
            assert packets.example([other]) in (expected & members(*other) or expected)
    assert 100 < empty < 400
