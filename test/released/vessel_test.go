package released_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/config"
)

// vesselFileKeys lists every key with its whole path, such as "shafts[].engine.strokes". The types
// of the values are part of the exported Go API, which apidiff guards.
func vesselFileKeys(*testing.T) names {
	found := names{}
	found.addVesselKeys("", reflect.TypeFor[config.Vessel]())
	return found
}

func (n names) addVesselKeys(path string, of reflect.Type) {
	switch of.Kind() {
	case reflect.Pointer:
		n.addVesselKeys(path, of.Elem())
	case reflect.Slice:
		n.addVesselKeys(path+"[]", of.Elem())
	case reflect.Struct:
		for field := range of.Fields() {
			switch tag := field.Tag.Get("mapstructure"); tag {
			case "", "-":
			case ",squash":
				n.addVesselKeys(path, field.Type)
			default:
				key, _, _ := strings.Cut(tag, ",")
				n.addVesselKeys(path+"."+key, field.Type)
			}
		}
	default:
		n.add(strings.TrimPrefix(path, "."))
	}
}
