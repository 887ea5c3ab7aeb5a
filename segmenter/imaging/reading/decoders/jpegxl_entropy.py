"""An entropy-coded stream of JPEG XL (ISO/IEC 18181-1, annex C): numbers in contexts, with LZ77's copies."""

from typing import NamedTuple

from segmenter.imaging.reading.decoders import jpegxl_codes as codes
from segmenter.imaging.reading.decoders.jpegxl_bits import Bits, Forms

_FIRST_COPY_TOKEN: Forms = (224, 0), (512, 0), (4096, 0), (8, 15)
_SHORTEST_COPY: Forms = (3, 0), (4, 0), (5, 2), (9, 8)
_COPY_TOKEN_BITS = 8
_WINDOW = 2**20
_REFILL_BITS = 16
_FINAL_STATE = 0x130000
_MOST_CLUSTERS = 256


class _HybridCoding(NamedTuple):
    """Small numbers are their own tokens. Of others, the token holds the exponent and some high and low bits."""

    direct_bits: int
    high_bits: int = 0
    low_bits: int = 0

    def number(self, token: int, bits: Bits) -> int:
        direct, high, low = self
        if token < 1 << direct:
            return token
        middle = direct - high - low + (token - (1 << direct) >> high + low)
        top = 1 << high | token >> low & (1 << high) - 1
        return (top << middle | bits.take(middle)) << low | token & (1 << low) - 1


def _hybrid_coding(bits: Bits, token_bits: int) -> _HybridCoding:
    direct = bits.take(token_bits.bit_length())
    if direct == token_bits:
        return _HybridCoding(direct)
    high = bits.take(direct.bit_length())
    low = bits.take((direct - high).bit_length())
    if high + low > direct:
        raise ValueError(codes.DAMAGED)
    return _HybridCoding(direct, high, low)


def _clusters(bits: Bits, contexts: int) -> list[int]:
    """Return which distribution each context uses."""
    if contexts == 1:
        return [0]
    if bits.take():
        length = bits.take(2)
        return [bits.take(length) for _ in range(contexts)]
    moves_to_front = bits.take()
    stream = Stream(bits, 1)
    clusters = [stream.read(0) for _ in range(contexts)]
    stream.finish()
    if max(clusters) >= _MOST_CLUSTERS:
        raise ValueError(codes.DAMAGED)
    if moves_to_front:
        recent = list(range(_MOST_CLUSTERS))
        for context, place in enumerate(clusters):
            clusters[context] = recent.pop(place)
            recent.insert(0, clusters[context])
    return clusters


class Stream:
    def __init__(self, bits: Bits, contexts: int) -> None:
        self._bits = bits
        self._has_copies = bits.take()
        if self._has_copies:
            self._first_copy_token = bits.number(_FIRST_COPY_TOKEN)
            self._shortest_copy = bits.number(_SHORTEST_COPY)
            self._copy_coding = _hybrid_coding(bits, _COPY_TOKEN_BITS)
        self._clusters = _clusters(bits, contexts + self._has_copies)  # The last context is that of the distances.
        self._is_prefix_coded = bits.take()
        token_bits = codes.LONGEST_WORD if self._is_prefix_coded else 5 + bits.take(2)
        self._codings = [_hybrid_coding(bits, token_bits) for _ in range(max(self._clusters) + 1)]
        if self._is_prefix_coded:
            sizes = [1 + bits.scaled_number(4) for _ in self._codings]
            self._prefix_codes = [codes.read_prefix_code(bits, size) for size in sizes]
        else:
            self._tables = [codes.alias_table(codes.read_counts(bits), token_bits) for _ in self._codings]
        self._state = _FINAL_STATE if self._is_prefix_coded else bits.take(32)
        self._history: list[int] = []
        self._left_to_copy = self._distance = 0

    def _token(self, cluster: int) -> int:
        if self._is_prefix_coded:
            return codes.read_symbol(self._bits, self._prefix_codes[cluster])
        symbol, rank, frequency = self._tables[cluster][self._state % codes.ANS_TOTAL]
        self._state = frequency * (self._state >> codes.ANS_BITS) + rank
        if not self._state >> _REFILL_BITS:
            self._state = self._state << _REFILL_BITS | self._bits.take(_REFILL_BITS)
        return symbol

    def _start_copy(self, token: int) -> None:
        self._left_to_copy = self._copy_coding.number(token, self._bits) + self._shortest_copy
        cluster = self._clusters[-1]
        distance = self._codings[cluster].number(self._token(cluster), self._bits) + 1
        self._distance = min(distance, len(self._history), _WINDOW)

    def read(self, context: int) -> int:
        if not self._left_to_copy:
            cluster = self._clusters[context]
            token = self._token(cluster)
            if not self._has_copies or token < self._first_copy_token:
                self._history.append(self._codings[cluster].number(token, self._bits))
                return self._history[-1]
            self._start_copy(token - self._first_copy_token)
        self._left_to_copy -= 1
        self._history.append(self._history[-self._distance] if self._distance else 0)
        return self._history[-1]

    def finish(self) -> None:
        if self._state != _FINAL_STATE:
            raise ValueError(codes.DAMAGED)
