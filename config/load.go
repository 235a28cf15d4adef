package config

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/go-viper/mapstructure/v2"
	"github.com/spf13/viper"
	"go.yaml.in/yaml/v3"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const maxFileBytes = 4 << 20

// Load reads and validates a vessel file. Its error lists every mistake, one to a line.
func Load(path string) (*Vessel, error) {
	data, err := readFile("vessel file", path)
	if err != nil {
		return nil, err
	}
	return Parse(path, data)
}

func readFile(kind, path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the %s: %w", kind, err)
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxFileBytes+1))
	if err != nil {
		return nil, fmt.Errorf("cannot read the %s: %w", kind, err)
	}
	if len(data) > maxFileBytes {
		return nil, fmt.Errorf("%s is over %d MiB, too large for a %s", path, maxFileBytes>>20, kind)
	}
	return data, nil
}

// Parse is Load for a file already in memory. path is for messages and relative paths.
func Parse(path string, data []byte) (*Vessel, error) {
	return parse(path, data, "shaftwatch init", func(vessel *Vessel, c checker) {
		c.embeddedBroker = vessel.MQTT != nil && vessel.MQTT.Broker == ""
		vessel.check(c)
	})
}

// parse decodes a YAML file and checks it. starter is the command that writes such a file.
func parse[T Vessel | Trial](path string, data []byte, starter string, check func(*T, checker)) (*T, error) {
	c := checker{
		place:      place{src: &source{file: path, text: data, lines: map[string]int{}}},
		found:      &problems{file: path},
		unreadable: map[string]bool{},
	}
	root, bad := parseYAML(data, starter)
	if bad != nil {
		c.found.list = bad
		return nil, c.found
	}
	// viper's errors carry no line and it misses some unknown keys, so the tree is checked
	// first. What remains of it has the right form, and the values can be checked in the same run.
	walk := &shape{checker: c}
	clean := walk.conform("", root, reflect.TypeFor[T]())
	if walk.nodes > maxNodes {
		return nil, c.Errorf("", "the file expands to over %d values; write it with fewer aliases", maxNodes)
	}
	value := new(T)
	if clean != nil {
		if err := decode(clean, value); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		check(value, c)
	}
	if len(c.found.list) > 0 {
		return nil, c.found
	}
	return value, nil
}

func decode[T Vessel | Trial](root *yaml.Node, into *T) error {
	text, err := yaml.Marshal(root)
	if err != nil {
		return err
	}
	v := viper.New()
	v.SetConfigType("yaml")
	if err := v.ReadConfig(bytes.NewReader(text)); err != nil {
		return err
	}
	return v.UnmarshalExact(into, func(c *mapstructure.DecoderConfig) { c.WeaklyTypedInput = false })
}

var yamlErrorLine = regexp.MustCompile(`^yaml: line (\d+): (.*)`)

func parseYAML(data []byte, starter string) (*yaml.Node, []problem) {
	text, bad := toUTF8(data)
	if bad != nil {
		return nil, bad
	}
	var doc, next yaml.Node
	decoder := yaml.NewDecoder(strings.NewReader(text))
	err := decoder.Decode(&doc)
	if errors.Is(err, io.EOF) {
		return nil, []problem{{line: 1, text: "the file is empty; `" + starter + "` writes one to start from"}}
	}
	if err != nil {
		return nil, explainSyntax(text, err)
	}
	if err := decoder.Decode(&next); err == nil && next.Content[0].Tag != "!!null" {
		return nil, []problem{{line: next.Line, text: "a second YAML document starts here; remove the --- line"}}
	} else if err != nil && !errors.Is(err, io.EOF) {
		return nil, explainSyntax(text, err)
	}
	return doc.Content[0], nil
}

// toUTF8 undoes what Windows editors do: a byte-order mark, UTF-16 and CRLF.
func toUTF8(data []byte) (string, []problem) {
	var fallback transform.Transformer = transform.Nop
	if len(data) >= 2 && data[0] != 0 && data[1] == 0 {
		fallback = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	} else if len(data) >= 2 && data[0] == 0 && data[1] != 0 {
		fallback = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	}
	data, _, err := transform.Bytes(unicode.BOMOverride(fallback), data)
	if err != nil {
		return "", []problem{{line: 1, text: "the text cannot be decoded; save the file as UTF-8"}}
	}
	text := strings.NewReplacer("\r\n", "\n", "\r", "\n", "\x1a", "").Replace(string(data))
	for i, line := range strings.Split(text, "\n") {
		if !utf8.ValidString(line) {
			return "", []problem{{line: i + 1, text: "a character here is in a Windows code page; save the file as UTF-8"}}
		}
	}
	return text, nil
}

func explainSyntax(text string, err error) []problem {
	var list []problem
	for i, line := range strings.Split(text, "\n") {
		rest := strings.TrimLeft(line, " \t\u00a0")
		switch indent := line[:len(line)-len(rest)]; {
		case strings.Contains(indent, "\t"):
			list = append(list, problem{line: i + 1, text: "the line is indented with a tab; YAML needs spaces"})
		case strings.Contains(indent, "\u00a0"):
			list = append(list, problem{line: i + 1, text: "the line is indented with no-break spaces; retype them as plain spaces"})
		}
	}
	if list != nil {
		return list
	}
	line, cause := 1, strings.TrimPrefix(err.Error(), "yaml: ")
	if match := yamlErrorLine.FindStringSubmatch(err.Error()); match != nil {
		line, _ = strconv.Atoi(match[1])
		cause = match[2]
	}
	return []problem{{line: line, text: "not valid YAML (" + cause + "); check the indentation, brackets and colons here and just below"}}
}
