// Package lineprotocol writes points in InfluxDB's line protocol.
package lineprotocol

import (
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

// maxText keeps a string field under the 64 KiB that InfluxDB takes.
const maxText = 16 << 10

// AppendLine appends a point, tagged with the vessel, as exactly one line. A point with no usable
// field appends nothing. The client library's encoder is not used: it writes a line that InfluxDB
// refuses for a tag that ends in a backslash, and a raw line break for one in a string.
func AppendLine(dst []byte, vessel string, p record.Point) []byte {
	start := len(dst)
	dst = appendName(dst, p.Measurement)
	for _, tag := range p.Tags {
		dst = appendTag(dst, tag.Key, tag.Value)
	}
	dst = appendTag(dst, "vessel", vessel)
	separator := byte(' ')
	for _, f := range p.Fields {
		if f.Type == record.FloatField && (math.IsNaN(f.Float) || math.IsInf(f.Float, 0)) {
			continue
		}
		dst = append(appendName(append(dst, separator), f.Key), '=')
		separator = ','
		switch f.Type {
		case record.FloatField:
			dst = strconv.AppendFloat(dst, f.Float, 'g', -1, 64)
		case record.IntField:
			dst = append(strconv.AppendInt(dst, f.Int, 10), 'i')
		case record.BoolField:
			dst = strconv.AppendBool(dst, f.Bool)
		case record.TextField:
			dst = appendText(dst, f.Text)
		}
	}
	if separator == ' ' {
		return dst[:start]
	}
	return append(strconv.AppendInt(append(dst, ' '), int64(p.Time), 10), '\n')
}

func appendTag(dst []byte, key, value string) []byte {
	if value == "" {
		return dst
	}
	return appendName(append(appendName(append(dst, ','), key), '='), value)
}

// appendName escapes a key or a tag's value. Server versions disagree on backslashes there, so
// they become slashes.
func appendName(dst []byte, name string) []byte {
	for _, r := range name {
		switch {
		case r == '\\':
			dst = append(dst, '/')
		case r == ',' || r == '=':
			dst = append(dst, '\\', byte(r))
		case r <= ' ':
			dst = append(dst, '\\', ' ')
		default:
			dst = utf8.AppendRune(dst, r)
		}
	}
	return dst
}

func appendText(dst []byte, text string) []byte {
	if len(text) > maxText {
		text = strings.ToValidUTF8(text[:maxText], "")
	}
	dst = append(dst, '"')
	for _, r := range text {
		switch {
		case r == '\\' || r == '"':
			dst = append(dst, '\\', byte(r))
		case r < ' ':
			dst = append(dst, ' ')
		default:
			dst = utf8.AppendRune(dst, r)
		}
	}
	return append(dst, '"')
}
