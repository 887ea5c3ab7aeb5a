"""The two codes for JPEG XL's symbols: Brotli's prefix codes (RFC 7932, 3), and asymmetric numeral systems (ANS)."""

from collections.abc import Sequence
from typing import NamedTuple

from segmenter.imaging.reading.decoders.jpegxl_bits import Bits

DAMAGED = "its colour profile is damaged"
PrefixCode = dict[int, int]
"""The symbol of each code word. A word is written with its first bit highest, after a leading 1."""
LONGEST_WORD = 15
ANS_BITS = 12
ANS_TOTAL = 1 << ANS_BITS


def _fixed_code(*words: str) -> PrefixCode:
    return {int(f"1{word}", 2): symbol for symbol, word in enumerate(words)}


_LENGTH_CODE = _fixed_code("00", "1110", "110", "01", "10", "1111")
_LENGTH_ORDER = 1, 2, 3, 4, 0, 5, 17, 6, 16, *range(7, 16)
_REPEAT_LAST, _FIRST_LENGTH = 16, 8
_SIMPLE = 1
_SIMPLE_LENGTHS = (1,), (1, 1), (1, 2, 2), (2, 2, 2, 2), (1, 2, 3, 3)
_MAGNITUDE_CODE = _fixed_code(
    "10001", "1101", "1111", "1100", "1001", "1110", "001", "010", "101", "011", "000", "100001", "1000000", "1000001"
)
_REPEAT_COUNT, _SHORTEST_RUN = 13, 4


def read_symbol(bits: Bits, code: PrefixCode) -> int:
    word = 1
    while word not in code:
        if word >> LONGEST_WORD:
            raise ValueError(DAMAGED)
        word = word << 1 | bits.take()
    return code[word]


def _canonical(lengths: dict[int, int]) -> PrefixCode:
    used = sorted((length, symbol) for symbol, length in lengths.items() if length)
    if len(used) == 1:  # A lone symbol takes no bits.
        return {1: used[0][1]}
    code, word, before = {}, 1, 0
    for length, symbol in used:
        word <<= length - before
        code[word] = symbol
        word, before = word + 1, length
    return code


def _share(length: int) -> int:
    """Return how many of the longest words one of this length stands for."""
    return 1 << LONGEST_WORD - length if length else 0


def _code_of_lengths(bits: Bits, skipped: int) -> PrefixCode:
    lengths, room = {}, 1 << LONGEST_WORD
    for symbol in _LENGTH_ORDER[skipped:]:
        lengths[symbol] = read_symbol(bits, _LENGTH_CODE)
        room -= _share(lengths[symbol])
        if room <= 0:
            break
    return _canonical(lengths)


def _word_lengths(bits: Bits, code: PrefixCode, size: int) -> list[int]:
    lengths: list[int] = []
    room, last, run, before = 1 << LONGEST_WORD, _FIRST_LENGTH, 0, 0
    while len(lengths) < size and room > 0:
        symbol = read_symbol(bits, code)
        if symbol < _REPEAT_LAST:
            length, count, last = symbol, 1, symbol or last
        else:
            length, extra_bits = (last, 2) if symbol == _REPEAT_LAST else (0, 3)
            so_far = run if symbol == before else 0  # Repeats in a row are the digits of one count.
            run = (max(so_far - 2, 0) << extra_bits) + bits.take(extra_bits) + 3
            count = run - so_far
        lengths += [length] * count
        room -= count * _share(length)
        before = symbol
    return lengths


def read_prefix_code(bits: Bits, size: int) -> PrefixCode:
    if size == 1:
        return {1: 0}
    if (skipped := bits.take(2)) != _SIMPLE:
        return _canonical(dict(enumerate(_word_lengths(bits, _code_of_lengths(bits, skipped), size))))
    symbols = [bits.take((size - 1).bit_length()) for _ in range(1 + bits.take(2))]
    shape = len(symbols) - 1 + (len(symbols) == 4 and bits.take())
    return _canonical(dict(zip(symbols, _SIMPLE_LENGTHS[shape], strict=True)))


def _count(bits: Bits, magnitude: int, precision: int) -> int:
    if not magnitude:
        return 0
    exponent = magnitude - 1
    stored = max(0, min(exponent, precision - (ANS_BITS - exponent) // 2))
    return (1 << exponent) + (bits.take(stored) << exponent - stored)


def _listed_counts(bits: Bits) -> list[int]:
    exponent = 0
    while exponent < 3 and bits.take():
        exponent += 1
    precision = (1 << exponent) + bits.take(exponent) - 1
    size = bits.scaled_number(3) + 3
    repeated = -1
    magnitudes: list[int] = []
    while len(magnitudes) < size:
        symbol = read_symbol(bits, _MAGNITUDE_CODE)
        magnitudes += [repeated] * (bits.scaled_number(3) + _SHORTEST_RUN) if symbol == _REPEAT_COUNT else [symbol]
    implied = magnitudes.index(max(magnitudes))  # The largest count is whatever the others leave.
    counts: list[int] = []
    for place, magnitude in enumerate(magnitudes[:size]):
        if magnitude == repeated:
            counts.append(counts[-1] if counts else 0)
        else:
            counts.append(0 if place == implied else _count(bits, magnitude, precision))
    counts[implied] = ANS_TOTAL - sum(counts)
    return counts


def read_counts(bits: Bits) -> list[int]:
    """Return how often each symbol occurs in ANS_TOTAL."""
    if bits.take():  # One or two symbols.
        symbols = [bits.scaled_number(3) for _ in range(1 + bits.take())]
        counts = [0] * (max(symbols) + 1)
        counts[symbols[0]] = bits.take(ANS_BITS) if len(symbols) == 2 else 0
        counts[symbols[-1]] = ANS_TOTAL - sum(counts)
        return counts
    if bits.take():  # All alike.
        size = bits.scaled_number(3) + 1
        return [ANS_TOTAL // size + (symbol < ANS_TOTAL % size) for symbol in range(size)]
    return _listed_counts(bits)


class Slot(NamedTuple):
    symbol: int
    rank: int  # among the slots of that symbol
    frequency: int


def alias_table(counts: Sequence[int], bucket_bits: int) -> list[Slot]:
    """Deal the symbols into ANS_TOTAL slots by the alias method, in the standard's order."""
    buckets, size = 1 << bucket_bits, ANS_TOTAL >> bucket_bits
    if len(counts) > buckets or min(counts) < 0:
        raise ValueError(DAMAGED)
    if ANS_TOTAL in counts:
        return [Slot(counts.index(ANS_TOTAL), rank, ANS_TOTAL) for rank in range(ANS_TOTAL)]
    own = [*counts, *[0] * (buckets - len(counts))]
    overfull = [bucket for bucket in range(buckets) if own[bucket] > size]
    underfull = [bucket for bucket in range(buckets) if own[bucket] < size]
    guests: dict[int, list[Slot]] = {}
    while overfull:
        giver, taker = overfull.pop(), underfull.pop()
        moved = size - own[taker]
        own[giver] -= moved
        guests[taker] = [Slot(giver, own[giver] + rank, counts[giver]) for rank in range(moved)]
        if own[giver] != size:
            (overfull if own[giver] > size else underfull).append(giver)
    table: list[Slot] = []
    for bucket in range(buckets):
        table += [Slot(bucket, rank, counts[bucket]) for rank in range(own[bucket])]
        table += guests.get(bucket, [])
    return table
