package config

import (
	"fmt"
	"maps"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"
)

// maxNodes stops aliases from expanding a small file without end.
const maxNodes = 50_000

var (
	decimalComma  = regexp.MustCompile(`^[-+]?\d+,\d+([eE][-+]?\d+)?$`)
	numberAndMore = regexp.MustCompile(`^([-+]?\d[\d.]*)\s*[^\d\s.].*$`)
	allDigits     = regexp.MustCompile(`^\d+([eE][-+]?\d+)?[a-z]{0,2}$`)
)

// shape compares the YAML tree with the Go types, and notes the line of every key.
type shape struct {
	checker
	nodes int
}

// reject reports a value and leaves it out, so that no later check reports it again.
func (s *shape) reject(path, format string, args ...any) *yaml.Node {
	s.errorf(path, format, args...)
	s.unreadable[path] = true
	return nil
}

// conform returns a copy of node that decodes into t, less whatever had to be rejected.
func (s *shape) conform(path string, node *yaml.Node, t reflect.Type) *yaml.Node {
	if s.nodes++; s.nodes > maxNodes {
		return nil
	}
	if node.Kind == yaml.AliasNode {
		node = node.Alias
	}
	switch t.Kind() {
	case reflect.Pointer:
		return s.conform(path, node, t.Elem())
	case reflect.Struct:
		return s.mapping(path, node, t)
	case reflect.Slice:
		return s.list(path, node, t.Elem())
	}
	if node.Kind != yaml.ScalarNode {
		return s.reject(path, "takes a single value, not a list or a mapping")
	}
	return s.scalar(path, node.Value, t)
}

func (s *shape) mapping(path string, node *yaml.Node, t reflect.Type) *yaml.Node {
	fields := fieldsOf(t)
	names := slices.Sorted(maps.Keys(fields))
	if node.Kind != yaml.MappingNode {
		return s.reject(path, "must hold `key: value` pairs, with keys from: %s", strings.Join(names, ", "))
	}
	out := &yaml.Node{Kind: yaml.MappingNode}
	pairs := withMerged(node, 0)
	for i := 0; i < len(pairs); i += 2 {
		key, value := pairs[i], pairs[i+1]
		at := place{path: path}.join(key.Value)
		field, known := fields[key.Value]
		if first, twice := s.src.lines[at]; twice {
			s.found.list = append(s.found.list, problem{key.Line, at, fmt.Sprintf("is already on line %d; keep one", first)})
			continue
		}
		s.src.lines[at] = key.Line
		switch {
		case i+3 < len(pairs) && allDigits.MatchString(pairs[i+2].Value) && pairs[i+3].Tag == "!!null":
			// Inside braces, 0,5 reads as the value 0 and a key 5.
			s.rejectComma(at, value.Value+","+pairs[i+2].Value)
			i += 2
		case !known:
			s.rejectUnknown(path, key.Value, names)
		case value.Tag == "!!null" && (field.Kind() == reflect.Slice || field.Kind() == reflect.Struct):
			delete(s.src.lines, at)
		case value.Tag == "!!null":
			s.reject(at, "has no value; write one, or remove the key")
		default:
			if clean := s.conform(at, value, field); clean != nil {
				out.Content = append(out.Content, scalarNode("!!str", key.Value), clean)
			}
		}
	}
	return out
}

// withMerged returns a mapping's keys and values, then those of its "<<" keys that it does not set itself.
func withMerged(node *yaml.Node, depth int) []*yaml.Node {
	var own, merged []*yaml.Node
	for pair := range slices.Chunk(node.Content, 2) {
		if from := pair[1].Alias; pair[0].Tag == "!!merge" && from != nil && from.Kind == yaml.MappingNode && depth < 4 && merged == nil {
			merged = withMerged(from, depth+1)
		} else {
			own = append(own, pair...)
		}
	}
	set := map[string]bool{}
	for pair := range slices.Chunk(own, 2) {
		set[pair[0].Value] = true
	}
	for pair := range slices.Chunk(merged, 2) {
		if !set[pair[0].Value] {
			own = append(own, pair...)
		}
	}
	return own
}

func (s *shape) list(path string, node *yaml.Node, item reflect.Type) *yaml.Node {
	if node.Kind != yaml.SequenceNode {
		return s.reject(path, "must be a list; write [a, b], or start each item with a dash")
	}
	out := &yaml.Node{Kind: yaml.SequenceNode}
	for i, each := range node.Content {
		if s.nodes > maxNodes {
			break
		}
		at := fmt.Sprintf("%s[%d]", path, i)
		s.src.lines[at] = each.Line
		clean := s.conform(at, each, item)
		if i > 0 && item.Kind() == reflect.Float64 && splitAtComma(node.Content[i-1], each) {
			clean = s.reject(at, "reads as two numbers, %[1]s and %[2]s; write %[1]s.%[2]s for a decimal comma, or put a space after the comma",
				node.Content[i-1].Value, each.Value)
		}
		if clean == nil {
			clean = scalarNode("!!null", "null") // keeps the later items at their index
		}
		out.Content = append(out.Content, clean)
	}
	return out
}

// splitAtComma tells whether two items of a list were typed as one fraction, such as 0,5.
func splitAtComma(a, b *yaml.Node) bool {
	return a.Value == "0" && allDigits.MatchString(b.Value) && a.Line == b.Line && b.Column == a.Column+len(a.Value)+1
}

// scalar reads the text itself: YAML would take id 010 for 8, and a duration of 30 for nanoseconds.
func (s *shape) scalar(path, text string, t reflect.Type) *yaml.Node {
	switch {
	case t.Kind() == reflect.String:
		return scalarNode("!!str", text)
	case t.Kind() == reflect.Bool:
		if lower := strings.ToLower(text); lower == "true" || lower == "false" {
			return scalarNode("!!bool", lower)
		}
		return s.reject(path, "is %q; write true or false", text)
	case decimalComma.MatchString(strings.TrimRight(text, "smh")):
		return s.rejectComma(path, text)
	case t == reflect.TypeFor[time.Duration]():
		text = strings.ReplaceAll(text, " ", "")
		if d, err := time.ParseDuration(text); err != nil || d < 0 {
			return s.reject(path, "is %q; write a time with its unit, such as 500ms, 30s, 5m or 2h", text)
		}
		return scalarNode("!!str", text)
	}
	number, err := strconv.ParseFloat(text, 64)
	switch match := numberAndMore.FindStringSubmatch(text); {
	case err != nil && match != nil:
		return s.reject(path, "is %q; write the number alone, such as %s, in the unit that the key names", text, match[1])
	case err != nil || math.IsNaN(number) || math.IsInf(number, 0):
		return s.reject(path, "is %q; write a number", text)
	case t.Kind() == reflect.Float64:
		return scalarNode("!!float", strconv.FormatFloat(number, 'e', -1, 64))
	case number != math.Trunc(number) || math.Abs(number) > 1<<53:
		return s.reject(path, "is %s; write a whole number", text)
	}
	return scalarNode("!!int", strconv.FormatInt(int64(number), 10))
}

func (s *shape) rejectComma(path, text string) *yaml.Node {
	return s.reject(path, "is %s, with a decimal comma or a thousands separator; write %s or %s",
		text, strings.Replace(text, ",", ".", 1), strings.Replace(text, ",", "", 1))
}

func (s *shape) rejectUnknown(path, key string, names []string) {
	parent := place{path: path}
	meant := nearest(key, names)
	if meant == "" {
		s.reject(parent.join(key), "is not a key here; write one of %s", strings.Join(names, ", "))
		return
	}
	s.reject(parent.join(key), "is not a key here; write %s", meant)
	if _, written := s.src.lines[parent.join(meant)]; !written {
		s.unreadable[parent.join(meant)] = true
	}
}

func scalarNode(tag, value string) *yaml.Node {
	node := &yaml.Node{Kind: yaml.ScalarNode, Tag: tag, Value: value}
	if tag == "!!str" {
		node.Style = yaml.DoubleQuotedStyle
	}
	return node
}

// fieldsOf returns the type of each key of a struct.
func fieldsOf(t reflect.Type) map[string]reflect.Type {
	fields := map[string]reflect.Type{}
	for field := range t.Fields() {
		switch tag := field.Tag.Get("mapstructure"); tag {
		case "", "-":
		case ",squash":
			maps.Copy(fields, fieldsOf(field.Type))
		default:
			fields[tag] = field.Type
		}
	}
	return fields
}
