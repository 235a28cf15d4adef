package ingest

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// unicodeForm recognises UTF-16 and UTF-32, with or without a byte-order mark. For any other text
// it returns nil and the length of the mark.
func unicodeForm(head []byte) (_ encoding.Encoding, markBytes int64) {
	var zeros [2]int
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch {
	case starts("\xef\xbb\xbf"):
		return nil, 3
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), 0
	case starts("\xff\xfe"), starts("\xfe\xff"), zeros[1] > len(head)/4 && zeros[0] < zeros[1]/8:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), 0
	case zeros[0] > len(head)/4 && zeros[1] < zeros[0]/8:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM), 0
	}
	return nil, 0
}

func codePage(name string) (encoding.Encoding, error) {
	switch name = strings.ToLower(name); name {
	case "":
		return nil, nil
	case "cp437":
		return charmap.CodePage437, nil
	case "cp850":
		return charmap.CodePage850, nil
	case "cp932":
		name = "shift_jis"
	case "cp936":
		name = "gbk"
	case "cp949":
		name = "euc-kr"
	}
	e, err := htmlindex.Get(name)
	if err != nil {
		return nil, fmt.Errorf("encoding %q is unknown: use a name such as windows-1252, windows-1251, shift_jis, euc-kr or gbk", name)
	}
	return e, nil
}

// textStream reads the content in an encoding whose digits and line ends are those of ASCII.
func (r *Recording) textStream() io.Reader {
	stream := r.source.stream()
	if r.charset != nil {
		return r.charset.NewDecoder().Reader(stream)
	}
	_, _ = io.CopyN(io.Discard, stream, r.markBytes) // a failure shows again at the next read
	return stream
}

// decode turns a name from the file into UTF-8. Numbers are the same in every code page,
// so a wrong guess can only misspell a name.
func (r *Recording) decode(text string) string {
	if utf8.ValidString(text) {
		return text
	}
	page := r.codePage
	if page == nil {
		page = charmap.Windows1252
		r.warnf("the file is not UTF-8, and was read as windows-1252: if names look wrong, set encoding")
	}
	decoded, _ := page.NewDecoder().String(text) // decoders replace what they cannot read
	return decoded
}
