package record_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

// recordTypes reads the package's source for the types that have a method Head.
func recordTypes(t *testing.T) (names []string) {
	files, _ := filepath.Glob("*.go")
	for _, name := range files {
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		for _, decl := range file.Decls {
			if f, ok := decl.(*ast.FuncDecl); ok && f.Recv != nil && f.Name.Name == "Head" {
				names = append(names, f.Recv.List[0].Type.(*ast.Ident).Name)
			}
		}
	}
	slices.Sort(names)
	return names
}

func TestTheTableOfKindsIsComplete(t *testing.T) {
	var listed []string
	var last record.Kind
	for _, info := range record.Kinds() {
		r, err := info.Decode([]byte("{}"))
		if err != nil {
			t.Fatal(err)
		}
		listed = append(listed, reflect.TypeOf(r).Name())
		if info.Kind <= last {
			t.Errorf("%s is out of order, or is listed twice", info.Kind)
		}
		last = info.Kind
		if _, periodic := r.(record.Periodic); periodic != (info.Shelf == record.SeriesShelf) {
			t.Errorf("%s: a record needs a Score if, and only if, it is on the series shelf", info.Kind)
		}
	}
	slices.Sort(listed)
	if want := recordTypes(t); !slices.Equal(listed, want) {
		t.Errorf("the table in kinds.go lists\n%v, but the record types are\n%v", listed, want)
	}
}
