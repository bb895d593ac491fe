package history

import (
	"errors"
	"math/bits"
	"slices"

	"github.com/klauspost/compress/zstd"
)

// Below packAbove bytes, a difference is stored as it is.
const packAbove = 256

// delta turns one value into another. They share Prefix bytes at the start and Suffix at the end.
type delta struct {
	Prefix int    `json:"prefix,omitempty"`
	Suffix int    `json:"suffix,omitempty"`
	Middle []byte `json:"middle,omitempty"`
	// Packed is set when Middle is compressed, with the other value's middle as the dictionary.
	Packed bool `json:"packed,omitempty"`
}

var errDamaged = errors.New("a version is damaged")

func deltaBetween(from, to []byte) (delta, error) {
	var d delta
	shorter := min(len(from), len(to))
	for d.Prefix < shorter && from[d.Prefix] == to[d.Prefix] {
		d.Prefix++
	}
	for d.Prefix+d.Suffix < shorter && from[len(from)-1-d.Suffix] == to[len(to)-1-d.Suffix] {
		d.Suffix++
	}
	dictionary := from[d.Prefix : len(from)-d.Suffix]
	if d.Middle = to[d.Prefix : len(to)-d.Suffix]; len(d.Middle) <= packAbove || len(dictionary) <= packAbove {
		return d, nil
	}
	// The window must reach back to the start of the dictionary.
	window := max(zstd.MinWindowSize, 1<<bits.Len(uint(len(dictionary)+len(d.Middle))))
	encoder, err := zstd.NewWriter(nil, zstd.WithEncoderDictRaw(1, dictionary), zstd.WithWindowSize(window), zstd.WithEncoderConcurrency(1), zstd.WithLowerEncoderMem(true))
	if err != nil {
		return d, err
	}
	d.Middle, d.Packed = encoder.EncodeAll(d.Middle, nil), true
	return d, encoder.Close()
}

func (d delta) applyTo(from []byte) ([]byte, error) {
	if d.Prefix < 0 || d.Suffix < 0 || d.Prefix+d.Suffix > len(from) {
		return nil, errDamaged
	}
	middle := d.Middle
	if d.Packed {
		decoder, err := zstd.NewReader(nil, zstd.WithDecoderDictRaw(1, from[d.Prefix:len(from)-d.Suffix]), zstd.WithDecoderConcurrency(1))
		if err != nil {
			return nil, err
		}
		defer decoder.Close()
		if middle, err = decoder.DecodeAll(d.Middle, nil); err != nil {
			return nil, err
		}
	}
	return slices.Concat(from[:d.Prefix], middle, from[len(from)-d.Suffix:]), nil
}
