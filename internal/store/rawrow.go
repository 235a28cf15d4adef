package store

import (
	"encoding/binary"
	"hash/crc32"
	"sync"

	"github.com/klauspost/compress/zstd"
)

// A row of the raw log is one entry, or a bundle of entries. Every byte of it is written twice, to
// SQLite's log and then to the database, so it pays to compress it. Schema 1 has no bundles.
//
// A bundle is bundleMark, a Zstandard frame and a CRC-32C of both. The frame holds entries, each behind its
// length (uint32, little-endian). In a plain entry the mark would be an uptime of -1 ns, which never occurs.
const bundleMark = "\xff\xff\xff\xff\xff\xff\xff\xff"

const (
	// bundleBytes ends a bundle. It bounds the memory of a reader, and the step by which the log is trimmed.
	bundleBytes = 256 << 10
	// leastBundleBytes is the size below which a single entry gains nothing from compression.
	leastBundleBytes = 256
	// maxBundleBytes is far above a full bundle with one more entry of the largest size.
	maxBundleBytes = 64 << 20
)

// The options are constants, so neither constructor can fail.
var (
	rawEncoder = sync.OnceValue(func() *zstd.Encoder {
		// Samples seldom repeat, so most of the gain comes from coding single bytes.
		e, _ := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithAllLitEntropyCompression(true),
			zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(bundleBytes), zstd.WithEncoderCRC(false))
		return e
	})
	rawDecoder = sync.OnceValue(func() *zstd.Decoder {
		d, _ := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxMemory(maxBundleBytes))
		return d
	})
)

// rowEncoder makes rows of the raw log, and keeps its buffers from one to the next.
type rowEncoder struct{ entry, plain, row []byte }

// next returns the row for the first of the entries, and the entries that are left. The row is valid
// until the next call.
func (r *rowEncoder) next(entries []Entry, bundles bool) (row []byte, rest []Entry) {
	if !bundles {
		r.entry = entries[0].append(r.entry[:0])
		return r.entry, entries[1:]
	}
	r.plain, rest = r.plain[:0], entries
	for ; len(rest) > 0 && len(r.plain) < bundleBytes; rest = rest[1:] {
		r.entry = rest[0].append(r.entry[:0])
		r.plain = append(binary.LittleEndian.AppendUint32(r.plain, uint32(len(r.entry))), r.entry...)
	}
	if len(entries) == 1 && len(r.entry) < leastBundleBytes {
		return r.entry, nil
	}
	r.row = rawEncoder().EncodeAll(r.plain, append(r.row[:0], bundleMark...))
	r.row = binary.LittleEndian.AppendUint32(r.row, crc32.Checksum(r.row, castagnoli))
	return r.row, rest
}

// decodeRow returns the entries in a row, or false if it is damaged.
func decodeRow(row []byte) (entries []Entry, ok bool) {
	end := len(row) - crc32.Size
	if end < len(bundleMark) || string(row[:len(bundleMark)]) != bundleMark {
		e, ok := decodeEntry(row)
		return []Entry{e}, ok
	}
	if binary.LittleEndian.Uint32(row[end:]) != crc32.Checksum(row[:end], castagnoli) {
		return nil, false
	}
	plain, err := rawDecoder().DecodeAll(row[len(bundleMark):end], nil)
	for err == nil && len(plain) >= 4 {
		size, rest := uint64(binary.LittleEndian.Uint32(plain)), plain[4:]
		if size > uint64(len(rest)) {
			return nil, false
		}
		e, ok := decodeEntry(rest[:size])
		if !ok {
			return nil, false
		}
		entries, plain = append(entries, e), rest[size:]
	}
	return entries, err == nil && len(plain) == 0
}
