package record

import "math"

// Point is one InfluxDB point. Its methods leave out what InfluxDB would refuse or misread:
// an empty tag, and a number that is missing or not finite.
type Point struct {
	Measurement string
	Time        Time
	Tags        []Tag
	Fields      []Field
}

// Tag is an indexed name on a point.
type Tag struct{ Key, Value string }

// FieldType says which of a Field's values holds.
type FieldType uint8

// The field types. Counts are written as floats or signed integers: old servers refuse unsigned ones.
const (
	FloatField FieldType = iota
	IntField
	BoolField
	TextField
)

// Field is one value on a point.
type Field struct {
	Key   string
	Type  FieldType
	Float float64
	Int   int64
	Bool  bool
	Text  string
}

// NewPoint starts a point.
func NewPoint(measurement string, t Time) Point { return Point{Measurement: measurement, Time: t} }

// Tag adds a tag.
func (p Point) Tag(key, value string) Point {
	if value != "" {
		p.Tags = append(p.Tags, Tag{key, value})
	}
	return p
}

// Float adds a number.
func (p Point) Float(key string, value float64) Point {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return p
	}
	return p.with(Field{Key: key, Type: FloatField, Float: value})
}

// Optional adds a number that may not exist.
func (p Point) Optional(key string, value *float64) Point {
	if value == nil {
		return p
	}
	return p.Float(key, *value)
}

// Int adds a count.
func (p Point) Int(key string, value int64) Point {
	return p.with(Field{Key: key, Type: IntField, Int: value})
}

// Bool adds a flag.
func (p Point) Bool(key string, value bool) Point {
	return p.with(Field{Key: key, Type: BoolField, Bool: value})
}

// Text adds a string, unless it is empty.
func (p Point) Text(key, value string) Point {
	if value == "" {
		return p
	}
	return p.with(Field{Key: key, Type: TextField, Text: value})
}

func (p Point) with(field Field) Point {
	p.Fields = append(p.Fields, field)
	return p
}
