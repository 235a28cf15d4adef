package released_test

import (
	"encoding/json"
	"reflect"
	"slices"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

// recordTypes has the released types of record. Recording a release fails until it has them all.
var recordTypes = []record.Record{
	record.Alarm{}, record.Angular{}, record.Capture{}, record.Condition{}, record.Fatigue{}, record.Health{},
	record.Jackup{}, record.Passage{}, record.PassageDamage{}, record.Quality{}, record.Reading{},
	record.Resonance{}, record.Settings{}, record.Speed{}, record.Staircase{}, record.Trend{},
}

func requireEveryRecordType(t *testing.T) {
	for _, name := range typesWithPoints(t) {
		if !slices.ContainsFunc(recordTypes, func(r record.Record) bool { return reflect.TypeOf(r).Name() == name }) {
			t.Fatalf("add record.%s to recordTypes in records_test.go", name)
		}
	}
}

// filled returns a value of a type in which nothing is empty, so that no optional key or field is
// left out. Every flag in it has the given state.
func filled(of reflect.Type, flags bool) reflect.Value {
	v := reflect.New(of).Elem()
	switch {
	case of.Kind() == reflect.Struct:
		for i := range of.NumField() {
			if v.Field(i).CanSet() {
				v.Field(i).Set(filled(of.Field(i).Type, flags))
			}
		}
	case of.Kind() == reflect.Pointer:
		v.Set(filled(of.Elem(), flags).Addr())
	case of.Kind() == reflect.Slice:
		v.Set(reflect.Append(v, filled(of.Elem(), flags)))
	case of.Kind() == reflect.String:
		v.SetString("x")
	case of.Kind() == reflect.Bool:
		v.SetBool(flags)
	case v.CanFloat():
		v.SetFloat(1)
	case v.CanInt():
		v.SetInt(1)
	case v.CanUint():
		v.SetUint(1)
	}
	return v
}

// filledRecords returns records of every type. Some fields are written only while a flag is set,
// and others only while it is not, so there are two of each.
func filledRecords() (all []record.Record) {
	for _, r := range recordTypes {
		for _, flags := range []bool{false, true} {
			all = append(all, filled(reflect.TypeOf(r), flags).Interface().(record.Record))
		}
	}
	return all
}

// storedRecords lists the JSON keys of each kind of record, and of the commands in the raw log.
func storedRecords(t *testing.T) names {
	found := names{}
	add := func(source string, value any) {
		text, err := json.Marshal(value)
		must(t, err)
		found.addJSON(t, source, text)
	}
	for _, r := range filledRecords() {
		add(string(r.Head().Kind), r)
	}
	add("command", filled(reflect.TypeFor[record.Command](), true).Interface())
	return found
}

// influxSchema lists the tags and fields of each measurement. InfluxDB refuses a point whose field
// has changed its type, so the type is listed too. The vessel tag is added as a point is sent, so
// runningDaemon guards it.
func influxSchema(*testing.T) names {
	types := map[record.FieldType]string{
		record.FloatField: "float", record.IntField: "integer", record.BoolField: "boolean", record.TextField: "string",
	}
	found := names{}
	for _, r := range filledRecords() {
		for _, point := range r.Points() {
			for _, tag := range point.Tags {
				found.add(point.Measurement, "tag", tag.Key)
			}
			for _, field := range point.Fields {
				found.add(point.Measurement, "field", field.Key, types[field.Type])
			}
		}
	}
	return found
}
