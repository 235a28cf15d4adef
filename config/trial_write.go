package config

import (
	"bytes"
	"path/filepath"
	"slices"
	"strconv"

	"go.yaml.in/yaml/v3"
)

// Marshal returns the text of the trial file, to be saved at path. Relative paths are written from
// that file's folder. The comments of the file that the trial was read from stay with their keys.
// It checks nothing: give the text to [ParseTrial].
func (t *Trial) Marshal(path string) ([]byte, error) {
	var root yaml.Node
	if err := root.Encode(t.movedTo(filepath.Dir(path))); err != nil {
		return nil, err
	}
	layOut(&root)
	doc := &yaml.Node{Kind: yaml.DocumentNode, Content: []*yaml.Node{&root}}
	var old yaml.Node
	_, source := t.Source()
	if text, bad := toUTF8(source); bad == nil && yaml.Unmarshal([]byte(text), &old) == nil && old.Kind == yaml.DocumentNode {
		keepComments(doc, &old)
	}
	var out bytes.Buffer
	encoder := yaml.NewEncoder(&out)
	encoder.SetIndent(2)
	if err := encoder.Encode(doc); err != nil {
		return nil, err
	}
	return out.Bytes(), nil
}

// movedTo returns a copy whose relative paths lead from another folder to the same files.
func (t *Trial) movedTo(folder string) *Trial {
	move := func(name string) string {
		from, errFrom := filepath.Abs(folder)
		to, errTo := filepath.Abs(t.Path(name))
		if filepath.IsAbs(name) || name == "" || errFrom != nil || errTo != nil {
			return name
		}
		if relative, err := filepath.Rel(from, to); err == nil {
			return filepath.ToSlash(relative)
		}
		return to // on another drive
	}
	moved := &Trial{Zero: slices.Clone(t.Zero), Runs: slices.Clone(t.Runs)}
	for i := range moved.Zero {
		moved.Zero[i].File = move(moved.Zero[i].File)
	}
	if t.Shunt != nil {
		moved.Shunt = new(*t.Shunt)
		moved.Shunt.File = move(t.Shunt.File)
	}
	for i, run := range t.Runs {
		moved.Runs[i].Files = nil
		for _, name := range run.Files {
			moved.Runs[i].Files = append(moved.Runs[i].Files, move(name))
		}
	}
	return moved
}

func plainNumber(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }

// layOut puts each list or mapping of single values on one line, and writes numbers without an exponent.
func layOut(node *yaml.Node) {
	if value, err := strconv.ParseFloat(node.Value, 64); err == nil && node.Tag == "!!float" {
		node.Tag, node.Value = "", plainNumber(value)
	}
	if len(node.Content) > 0 && !slices.ContainsFunc(node.Content, func(n *yaml.Node) bool { return n.Kind != yaml.ScalarNode }) {
		node.Style = yaml.FlowStyle
	}
	for _, inner := range node.Content {
		layOut(inner)
	}
}

// keepComments copies the comments and the layout of an old node to the one that takes its place.
func keepComments(node, old *yaml.Node) {
	if node.Kind != old.Kind {
		return
	}
	node.HeadComment, node.LineComment, node.FootComment = old.HeadComment, old.LineComment, old.FootComment
	if node.Kind != yaml.ScalarNode {
		node.Style = old.Style
	}
	for i, inner := range node.Content {
		switch {
		case node.Kind == yaml.DocumentNode:
			keepComments(inner, old.Content[0])
		case node.Kind == yaml.SequenceNode:
			if at := slices.IndexFunc(old.Content, func(o *yaml.Node) bool { return itemName(o) == itemName(inner) }); at >= 0 {
				keepComments(inner, old.Content[at])
			}
		case i%2 == 0:
			for pair := range slices.Chunk(old.Content, 2) {
				if pair[0].Value == inner.Value {
					keepComments(inner, pair[0])
					keepComments(node.Content[i+1], pair[1])
				}
			}
		}
	}
}

// itemName is what an item of a list is known by when the list has changed.
func itemName(item *yaml.Node) string {
	for _, key := range []string{"id", "file", "from_s"} {
		for pair := range slices.Chunk(item.Content, 2) {
			if item.Kind == yaml.MappingNode && pair[0].Value == key {
				return filepath.Base(pair[1].Value)
			}
		}
	}
	return filepath.Base(item.Value)
}
