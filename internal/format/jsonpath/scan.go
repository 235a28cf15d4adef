// Package jsonpath finds values in a JSON message without building a tree.
//
// It hands out each value's own text, so that a time keeps all its digits, and it leaves bare
// words to the caller, because gateways write NaN where JSON has no such thing.
package jsonpath

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
)

// MaxDepth is the deepest nesting of objects and arrays that is read.
const MaxDepth = 32

// Value is the text of one well-formed JSON value. It is never empty.
type Value []byte

var errCutOff = errors.New("the JSON is cut off")

// Check returns the message's value if it is well formed.
func Check(message []byte) (Value, error) {
	message = bytes.TrimPrefix(message, []byte("\xef\xbb\xbf"))
	message = bytes.TrimRight(message, "\x00 \t\r\n") // C gateways send the terminator too
	start := skipSpace(message, 0)
	end, err := skipValue(message, start, 0)
	if err != nil {
		return nil, err
	}
	if end < len(message) {
		return nil, unexpected(message, end)
	}
	return Value(message[start:]), nil
}

func unexpected(b []byte, i int) error {
	if i >= len(b) {
		return errCutOff
	}
	return fmt.Errorf("not JSON: unexpected %q at byte %d", b[i:i+1], i+1)
}

func skipSpace(b []byte, i int) int {
	for i < len(b) && (b[i] == ' ' || b[i] == '\n' || b[i] == '\t' || b[i] == '\r') {
		i++
	}
	return i
}

var inWord = func() (table [256]bool) {
	for c := range table {
		table[c] = c >= '0' && c <= '9' || c|0x20 >= 'a' && c|0x20 <= 'z' || c == '-' || c == '+' || c == '.'
	}
	return table
}()

func skipValue(b []byte, i, depth int) (int, error) {
	switch {
	case i >= len(b):
		return 0, errCutOff
	case b[i] == '"':
		return skipString(b, i)
	case b[i] == '{' || b[i] == '[':
		return skipContainer(b, i, depth+1)
	case !inWord[b[i]]:
		return 0, unexpected(b, i)
	}
	for i < len(b) && inWord[b[i]] {
		i++
	}
	return i, nil
}

func skipString(b []byte, i int) (int, error) {
	if i >= len(b) || b[i] != '"' {
		return 0, unexpected(b, i)
	}
	for i++; i < len(b); i++ {
		switch b[i] {
		case '\\':
			i++
		case '"':
			return i + 1, nil
		}
	}
	return 0, errCutOff
}

func skipContainer(b []byte, i, depth int) (_ int, err error) {
	if depth > MaxDepth {
		return 0, fmt.Errorf("the JSON is nested more than %d deep", MaxDepth)
	}
	closer := b[i] + 2 // '}' and ']' both stand two after their opener
	if i = skipSpace(b, i+1); i < len(b) && b[i] == closer {
		return i + 1, nil
	}
	for {
		if closer == '}' {
			if i, err = skipString(b, i); err != nil {
				return 0, err
			}
			if i = skipSpace(b, i); i >= len(b) || b[i] != ':' {
				return 0, unexpected(b, i)
			}
			i = skipSpace(b, i+1)
		}
		if i, err = skipValue(b, i, depth); err != nil {
			return 0, err
		}
		i = skipSpace(b, i)
		if i < len(b) && b[i] == closer {
			return i + 1, nil
		}
		if i >= len(b) || b[i] != ',' {
			return 0, unexpected(b, i)
		}
		i = skipSpace(b, i+1)
	}
}

// IsArray reports whether v is an array.
func (v Value) IsArray() bool { return v[0] == '[' }

// IsObject reports whether v is an object.
func (v Value) IsObject() bool { return v[0] == '{' }

// Text returns a string's content, or any other value as it is written.
func (v Value) Text() []byte {
	if v[0] != '"' {
		return v
	}
	if bytes.IndexByte(v, '\\') >= 0 {
		var s string
		if json.Unmarshal(v, &s) == nil {
			return []byte(s)
		}
	}
	return v[1 : len(v)-1]
}

// Members yields an object's keys and values, or an array's elements with a nil key.
func (v Value) Members(yield func(key, value Value) bool) {
	if !v.IsArray() && !v.IsObject() {
		return
	}
	for i := skipSpace(v, 1); i < len(v)-1; {
		var key Value
		if v.IsObject() {
			end, _ := skipString(v, i)
			key, i = v[i:end], skipSpace(v, skipSpace(v, end)+1)
		}
		end, _ := skipValue(v, i, 0)
		if !yield(key, v[i:end]) {
			return
		}
		i = skipSpace(v, skipSpace(v, end)+1)
	}
}
