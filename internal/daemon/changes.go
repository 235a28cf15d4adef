package daemon

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// changes lists the keys whose values differ, defaults included. Comments and layout do not count.
func changes(from, to *config.Vessel) (list []record.Change) {
	before, after := leaves{}, leaves{}
	before.add("", reflect.ValueOf(*from))
	after.add("", reflect.ValueOf(*to))
	all := maps.Clone(before)
	maps.Copy(all, after)
	for _, key := range slices.Sorted(maps.Keys(all)) {
		if before[key] != after[key] {
			list = append(list, record.Change{Key: key, From: before[key], To: after[key]})
		}
	}
	return list
}

// leaves holds a vessel file's values by key. List items are named by their id, where they have one.
type leaves map[string]string

func (l leaves) add(key string, v reflect.Value) {
	switch v.Kind() {
	case reflect.Pointer:
		if !v.IsNil() {
			l.add(key, v.Elem())
		}
	case reflect.Struct:
		for field, value := range v.Fields() {
			if tag, ok := field.Tag.Lookup("mapstructure"); ok {
				name, _, _ := strings.Cut(tag, ",")
				l.add(strings.Trim(key+"."+name, "."), value)
			}
		}
	case reflect.Slice:
		for i := range v.Len() {
			l.add(key+"["+itemName(v.Index(i), i)+"]", v.Index(i))
		}
	default:
		l[key] = fmt.Sprint(v)
	}
}

func itemName(item reflect.Value, index int) string {
	if item.Kind() == reflect.Struct {
		if id := item.FieldByName("ID"); id.IsValid() && id.String() != "" {
			return id.String()
		}
	}
	return strconv.Itoa(index)
}
