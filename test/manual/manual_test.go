// Package manual_test keeps the manual in step with the program.
package manual_test

import (
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

// pages returns the text of the README and of each page under docs, by path.
func pages(t *testing.T) map[string]string {
	paths, err := filepath.Glob(filepath.Join(testenv.Root(), "docs", "*.md"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no pages: %v", err)
	}
	texts := map[string]string{}
	for _, path := range append(paths, filepath.Join(testenv.Root(), "README.md")) {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		texts[path] = string(text)
	}
	return texts
}

func anchors(text string) (found []string) {
	dropped := regexp.MustCompile(`[^\pL\pN _-]`)
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)$`).FindAllStringSubmatch(text, -1) {
		found = append(found, strings.ReplaceAll(dropped.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-"))
	}
	return found
}

func TestEveryLinkResolves(t *testing.T) {
	texts := pages(t)
	for page, text := range texts {
		for _, link := range regexp.MustCompile(`\]\(([^):\s]+)\)`).FindAllStringSubmatch(text, -1) {
			file, anchor, _ := strings.Cut(link[1], "#")
			target := page
			if file != "" {
				target = filepath.Join(filepath.Dir(page), file)
			}
			if _, err := os.Stat(target); err != nil || anchor != "" && !slices.Contains(anchors(texts[target]), anchor) {
				t.Errorf("%s links to %s, which is not there", filepath.Base(page), link[1])
			}
		}
	}
}

func keys(of reflect.Type) (found []string) {
	for of.Kind() == reflect.Pointer || of.Kind() == reflect.Slice {
		of = of.Elem()
	}
	if of.Kind() != reflect.Struct {
		return nil
	}
	for field := range of.Fields() {
		tag, ok := field.Tag.Lookup("mapstructure")
		if !ok || tag == "-" {
			continue
		}
		if key, _, _ := strings.Cut(tag, ","); key != "" {
			found = append(found, key)
		}
		found = append(found, keys(field.Type)...)
	}
	return found
}

func TestEveryKeyOfTheVesselFileIsInTheManual(t *testing.T) {
	written := map[string]bool{}
	for _, text := range pages(t) {
		for _, code := range regexp.MustCompile("(?s)```.*?```|`[^`]+`").FindAllString(text, -1) {
			for _, word := range regexp.MustCompile(`\w+`).FindAllString(code, -1) {
				written[word] = true
			}
		}
	}
	all := keys(reflect.TypeFor[config.Vessel]())
	if !slices.Contains(all, "pulses_per_rev") {
		t.Fatalf("the search for keys found only %v", all)
	}
	for _, key := range slices.Compact(slices.Sorted(slices.Values(all))) {
		if !written[key] {
			t.Errorf("no page has the key %s", key)
		}
	}
}
