package released_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

const module = "github.com/shaftwatch/shaftwatch/"

// sourceFiles parses the product's Go files, by path.
func sourceFiles(t *testing.T) map[string]*ast.File {
	files, root := map[string]*ast.File{}, testenv.Root()
	must(t, filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && path != root && (entry.Name() == "node_modules" || strings.HasPrefix(entry.Name(), ".")):
			return filepath.SkipDir
		case strings.HasSuffix(path, ".go") && !strings.HasSuffix(path, "_test.go"):
			files[path], err = parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		}
		return err
	}))
	return files
}

// eachNode calls visit for every node of type N in a file.
func eachNode[N ast.Node](file *ast.File, visit func(N)) {
	for node := range ast.Preorder(file) {
		if n, ok := node.(N); ok {
			visit(n)
		}
	}
}

// typeName returns a type's name without its package, and "" for a type that has none.
func typeName(expr ast.Expr) string {
	switch e := expr.(type) {
	case *ast.StarExpr:
		return typeName(e.X)
	case *ast.Ident:
		return e.Name
	case *ast.SelectorExpr:
		return e.Sel.Name
	}
	return ""
}

// sourceStruct is a struct type, and the file that declares it.
type sourceStruct struct {
	path string
	file *ast.File
	body *ast.StructType
}

// typeID identifies a named type of the project. Two packages may have one name, so it uses the folder.
type typeID struct{ folder, name string }

// resolve finds the type that an expression in the struct's file names.
func (s sourceStruct) resolve(expr ast.Expr) typeID {
	if pointer, ok := expr.(*ast.StarExpr); ok {
		expr = pointer.X
	}
	selector, imported := expr.(*ast.SelectorExpr)
	if !imported {
		return typeID{filepath.Dir(s.path), typeName(expr)}
	}
	for _, spec := range s.file.Imports {
		folder := strings.TrimPrefix(strings.Trim(spec.Path.Value, `"`), module)
		name := filepath.Base(folder)
		if spec.Name != nil {
			name = spec.Name.Name
		}
		if name == typeName(selector.X) {
			return typeID{filepath.Join(testenv.Root(), folder), selector.Sel.Name}
		}
	}
	return typeID{}
}

// keys returns the keys in the struct's JSON tags, and in those of the named structs that it embeds.
func (s sourceStruct) keys(named map[typeID]sourceStruct) (keys []string) {
	for _, field := range s.body.Fields.List {
		key := ""
		if field.Tag != nil {
			key, _, _ = strings.Cut(reflect.StructTag(strings.Trim(field.Tag.Value, "`")).Get("json"), ",")
		}
		if embedded, ok := named[s.resolve(field.Type)]; ok && key == "" && field.Names == nil {
			keys = append(keys, embedded.keys(named)...)
		} else if key != "" && key != "-" {
			keys = append(keys, key)
		}
	}
	return keys
}

// The JSON of these packages is checkpoint state, which users never read. The store fixture guards
// the part of it that must last.
var checkpointPackages = []string{"jackrun", "jackwatch", "monitor", "specimen", "store"}

// jsonObjects lists the keys of every struct with JSON tags, as "package.Type: key key". It covers
// the keys that appear only in rare results, which no run of a command would show.
func jsonObjects(t *testing.T) names {
	files, named, nameOf := sourceFiles(t), map[typeID]sourceStruct{}, map[*ast.StructType]string{}
	for path, file := range files {
		eachNode(file, func(spec *ast.TypeSpec) {
			if body, ok := spec.Type.(*ast.StructType); ok {
				nameOf[body] = spec.Name.Name
				named[typeID{filepath.Dir(path), spec.Name.Name}] = sourceStruct{path, file, body}
			}
		})
	}
	found := names{}
	for path, file := range files {
		// The structs in openapi.go spell the OpenAPI standard, not results.
		if *recordDir != "" && (slices.Contains(checkpointPackages, file.Name.Name) || filepath.Base(path) == "openapi.go") {
			continue
		}
		eachNode(file, func(body *ast.StructType) {
			// A struct with no tag of its own only carries another one about, and is not itself written.
			if s := (sourceStruct{path, file, body}); len(s.keys(nil)) > 0 {
				keys := slices.Compact(slices.Sorted(slices.Values(s.keys(named))))
				found.add(file.Name.Name+"."+nameOf[body]+":", strings.Join(keys, " "))
			}
		})
	}
	return found
}

// offersObject accepts any struct that has all the released keys, so types may move and be renamed.
func offersObject(now names, line string) bool {
	released := strings.Fields(line)[1:]
	for have := range now {
		if containsAll(strings.Fields(have)[1:], released) {
			return true
		}
	}
	return false
}

func containsAll(list, wanted []string) bool {
	return !slices.ContainsFunc(wanted, func(word string) bool { return !slices.Contains(list, word) })
}

// alarmKinds lists the constants of type AlarmKind. They are InfluxDB tag values and parts of MQTT topics.
func alarmKinds(t *testing.T) names {
	found := names{}
	for _, file := range sourceFiles(t) {
		eachNode(file, func(spec *ast.ValueSpec) {
			if typeName(spec.Type) != "AlarmKind" {
				return
			}
			for _, value := range spec.Values {
				if literal, ok := value.(*ast.BasicLit); ok {
					kind, err := strconv.Unquote(literal.Value)
					must(t, err)
					found.add(kind)
				}
			}
		})
	}
	return found
}

// typesWithPoints returns the names of the types in package record that have a method Points.
func typesWithPoints(t *testing.T) (found []string) {
	for _, file := range sourceFiles(t) {
		eachNode(file, func(f *ast.FuncDecl) {
			if file.Name.Name == "record" && f.Recv != nil && f.Name.Name == "Points" {
				found = append(found, typeName(f.Recv.List[0].Type))
			}
		})
	}
	return found
}
