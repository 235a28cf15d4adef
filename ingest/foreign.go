package ingest

import (
	"bytes"
	"encoding/binary"
	"errors"
	"regexp"
	"slices"
)

// signatureBytes is how much of a file's start tells its format.
const signatureBytes = 512

const saveAsLevel5 = "export it as MATLAB version 5, or load it in MATLAB and save it again with the option -v7"

// foreignFormats are the files that engineers are likely to bring, and that cannot be read. Several
// begin with enough text to pass for a table. Each signature is matched at the file's start.
var foreignFormats = []struct {
	signature *regexp.Regexp
	advice    string
}{
	{regexp.MustCompile(`^\|(CF,\d|imc3,)`), "this is an imc binary file: export it from FAMOS or imc STUDIO as MATLAB or as ASCII text"},
	{regexp.MustCompile(`^MULTI_STREAM_FILE`), "this is a Dewesoft data file: export it from DewesoftX as MATLAB version 5, UNV or text"},
	{regexp.MustCompile(`^(MDF     |UnFinMF )\d`), "this is an ASAM MDF file: export it from CANape or asammdf as CSV, or as MATLAB version 5"},
	{regexp.MustCompile(`(?s)^MATLAB (7\.3|.{117}\x00\x02IM)`), "this is a MATLAB 7.3 file, which is HDF5: " + saveAsLevel5},
	{regexp.MustCompile(`^.HDF\r\n\x1a\n`), "this is an HDF5 file: export it from the program that wrote it as CSV, or as MATLAB version 5"},
	{regexp.MustCompile(`^PAR1\x15`), "this is a Parquet file: export it as CSV, for example with to_csv in pandas"},
	{regexp.MustCompile(`^"TOB[123]",`), "this is a Campbell Scientific binary table: convert it to TOA5 with CardConvert"},
	{regexp.MustCompile(`^\$Common\s`), "this is a Graphtec GBD file: convert it to CSV with the logger's PC software"},
	{regexp.MustCompile(`^%WDF`), "this is a Yokogawa WDF file: save it from the instrument or from Xviewer as CSV"},
	{regexp.MustCompile(`^TDSh`), "this is the index of a TDMS file: give the file that ends in .tdms"},
}

// refuseForeign returns advice on a file whose first bytes show a format that cannot be read.
func refuseForeign(head []byte) error {
	for _, f := range foreignFormats {
		if f.signature.Match(head) {
			return errors.New(f.advice)
		}
	}
	switch {
	case bytes.HasPrefix(head, []byte("\xd0\xcf\x11\xe0")):
		return errors.New("this is an old or password-protected Excel workbook: save it as xlsx or CSV")
	case isMATLevel4(head):
		return errors.New("this is a MATLAB level 4 file: " + saveAsLevel5)
	case isCatmanBinary(head):
		return errors.New("this is an HBM catman binary file: export it from catman as ASCII with channel information, or as MATLAB")
	}
	return nil
}

// isCatmanBinary looks for catman's version number, which is 5012 in current files. The offset of
// the data follows it, and is far below 16 MiB.
func isCatmanBinary(head []byte) bool {
	if len(head) < 6 {
		return false
	}
	version := binary.LittleEndian.Uint16(head)
	return version >= 5000 && version <= 5020 && head[5] == 0
}

// isMATLevel4 looks for the header of a little-endian matrix: its type, its rows, its columns, a
// flag for complex numbers, and the length of the name that follows.
func isMATLevel4(head []byte) bool {
	const lastType, longestName = 52, 64
	if len(head) < 20 {
		return false
	}
	kind, isComplex, nameBytes := binary.LittleEndian.Uint32(head), binary.LittleEndian.Uint32(head[12:]), binary.LittleEndian.Uint32(head[16:])
	return kind <= lastType && isComplex <= 1 && nameBytes <= longestName && nameBytes > 1 && bytes.IndexByte(head[20:], 0) == int(nameBytes)-1
}

var errBinary = errors.New("this is a binary file in a format that cannot be read: export it as CSV, xlsx, MATLAB, WAV, TDMS, UFF or LVM")

// isBinary reports whether any stretch of head is full of bytes that text never holds. A tenth of
// the bytes of packed numbers are such, while a noisy serial line leaves one here and there. A run
// of zeros counts once, because a power cut leaves one in a text file.
func isBinary(head []byte) bool {
	const mostInText = 8 // in one stretch
	if bytes.Count(bytes.TrimRight(head[:min(len(head), signatureBytes)], "\x00"), []byte{0}) > 2 {
		return true
	}
	for stretch := range slices.Chunk(head, signatureBytes) {
		count := 0
		for i, c := range stretch {
			isControl := c < '\t' || c > '\r' && c < ' ' && c != 0x1a // 0x1a pads the end of a DOS file
			if isControl && (c != 0 || i > 0 && stretch[i-1] != 0) {
				count++
			}
		}
		if count > mostInText {
			return true
		}
	}
	return false
}

// isOctaveText recognises Octave's own text format. The names of its variables are comments, so
// the values of several would pass for one long column.
func isOctaveText(head []byte) bool {
	return bytes.HasPrefix(head, []byte("# Created by Octave")) && bytes.Contains(head, []byte("\n# name: "))
}
