package history

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// Changes lists the keys whose values differ, defaults included. Comments and layout do not count.
func Changes(from, to *config.Vessel) (list []record.Change) {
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

// undone returns a copy of a vessel file with the old values of some changes, which are given oldest
// first. It neither adds nor removes a list item that has an id.
func undone(v *config.Vessel, changes []record.Change) *config.Vessel {
	before, changed := leaves{}, leaves{}
	before.add("", reflect.ValueOf(*v))
	for _, c := range slices.Backward(changes) {
		if before[c.Key], changed[c.Key] = c.From, c.From; c.From == "" {
			delete(before, c.Key)
		}
	}
	past := *v
	before.restore("", reflect.ValueOf(&past).Elem(), changed)
	return &past
}

// under tells whether there is a leaf at a key or below it.
func (l leaves) under(key string) bool {
	for leaf := range l {
		if rest, found := strings.CutPrefix(leaf, key); found && (key == "" || rest == "" || rest[0] == '.' || rest[0] == '[') {
			return true
		}
	}
	return false
}

// restore is the reverse of add, for the keys that have changed. It copies whatever it alters.
func (l leaves) restore(key string, v reflect.Value, changed leaves) {
	if !changed.under(key) {
		return
	} else if !l.under(key) {
		v.SetZero()
		return
	}
	switch v.Kind() {
	case reflect.Pointer:
		target := reflect.New(v.Type().Elem())
		if !v.IsNil() {
			target.Elem().Set(v.Elem())
		}
		v.Set(target)
		l.restore(key, target.Elem(), changed)
	case reflect.Struct:
		for field, value := range v.Fields() {
			if tag, ok := field.Tag.Lookup("mapstructure"); ok {
				name, _, _ := strings.Cut(tag, ",")
				l.restore(strings.Trim(key+"."+name, "."), value, changed)
			}
		}
	case reflect.Slice:
		items := reflect.Zero(v.Type())
		for i := 0; ; i++ {
			item := reflect.New(v.Type().Elem()).Elem()
			if i < v.Len() {
				item.Set(v.Index(i))
			}
			itemKey := key + "[" + itemName(item, i) + "]"
			if !l.under(itemKey) {
				break
			}
			l.restore(itemKey, item, changed)
			items = reflect.Append(items, item)
		}
		v.Set(items)
	case reflect.String:
		v.SetString(l[key])
	default:
		// The text came from a value of this type, so it can be read.
		if d, err := time.ParseDuration(l[key]); err == nil && v.Type() == reflect.TypeOf(d) {
			v.SetInt(int64(d))
		} else {
			_, _ = fmt.Sscan(l[key], v.Addr().Interface())
		}
	}
}
