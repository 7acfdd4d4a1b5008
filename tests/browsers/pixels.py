"""Reads a screenshot."""

import functools
import itertools
import struct
import zlib


def paeth(left, above, corner):
    return min(left, above, corner, key=lambda value: abs(left + above - corner - value))


PREDICTORS = [
    lambda left, above, corner: 0,
    lambda left, above, corner: left,
    lambda left, above, corner: above,
    lambda left, above, corner: (left + above) // 2,
    paeth,
]


def pixels(png):
    """The red, green and blue of each pixel of an 8-bit RGB or RGBA PNG."""
    width, _, depth, colour = struct.unpack_from(">IIBB", png, 16)
    assert depth == 8
    size = {2: 3, 6: 4}[colour]
    packed, at = b"", 8
    while at < len(png):
        length, name = struct.unpack_from(">I4s", png, at)
        packed += png[at + 8 : at + 8 + length] if name == b"IDAT" else b""
        at += length + 12
    data, stride = zlib.decompress(packed), width * size + 1
    above = bytes(size + stride)
    for start in range(0, len(data), stride):
        predict, row = PREDICTORS[data[start]], bytearray(size) + data[start + 1 : start + stride]
        for at in range(size, len(row)):
            row[at] = (row[at] + predict(row[at - size], above[at], above[at - size])) & 0xFF
        yield from zip(row[size::size], row[size + 1 :: size], row[size + 2 :: size], strict=True)
        above = row


@functools.cache
def shows_green(png):
    """Whether more than a hundred pixels are green."""
    matches = (True for red, green, blue in pixels(png) if green > 100 and red < 40 and blue < 40)
    return next(itertools.islice(matches, 100, None), False)
