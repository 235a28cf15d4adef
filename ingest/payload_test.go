package ingest

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
)

const t0 = int64(1766311200_000000000)

var nan = math.NaN()

func sameValues(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return x == y || math.IsNaN(x) && math.IsNaN(y) })
}

func sameBlock(a, b Block) bool {
	return a.StartNs == b.StartNs && a.RateHz == b.RateHz && sameValues(a.Values, b.Values) &&
		(a.Values == nil) == (b.Values == nil) && slices.Equal(a.TimesNs, b.TimesNs)
}

func decode(t *testing.T, f PayloadFormat, payload []byte) (Block, error) {
	t.Helper()
	d, err := NewDecoder(f)
	if err != nil {
		t.Fatal(err)
	}
	return d.Decode(payload, t0+5e9)
}

func TestDefaultPayloadsRoundTrip(t *testing.T) {
	blocks := map[string]Block{
		"even":      {StartNs: t0 + 123456789, RateHz: 1000, Values: []float64{1.5, nan, -2.25}},
		"irregular": {StartNs: t0 + 1, Values: []float64{1, 2}, TimesNs: []int64{t0 + 1, t0 + 999}},
		"edges":     {StartNs: t0, TimesNs: []int64{t0 + 7, t0 + 10100001}},
		"no edges":  {StartNs: t0},
	}
	for name, want := range blocks {
		for encoding, encode := range map[Encoding]func([]byte, Block) []byte{JSON: AppendJSON, Binary: AppendBinary} {
			got, err := decode(t, PayloadFormat{Encoding: encoding, Edges: want.Values == nil}, encode(nil, want))
			if err != nil || !sameBlock(got, want) {
				t.Errorf("%s as %s: got %+v, %v; want %+v", name, encoding, got, err, want)
			}
		}
	}
}

type gatewayCase struct {
	format  PayloadFormat
	payload string
	want    Block
}

func even(startNs int64, rateHz float64, values ...float64) Block {
	return Block{StartNs: startNs, RateHz: rateHz, Values: values}
}

func single(ns int64, v float64) Block {
	return Block{StartNs: ns, Values: []float64{v}, TimesNs: []int64{ns}}
}

var gatewayCases = map[string]gatewayCase{
	"default":         {PayloadFormat{}, `{"t": 1766311200.000000001, "rate_hz": 1000, "values": [1.5, 1.7]}`, even(t0+1, 1000, 1.5, 1.7)},
	"RFC 3339":        {PayloadFormat{}, `{"values":[1],"rate_hz":2,"t":"2025-12-21T19:00:00.25+09:00"}`, even(t0+25e7, 2, 1)},
	"edges":           {PayloadFormat{Edges: true}, `{"t":1766311200,"edges":[0.0,0.0101]}`, Block{StartNs: t0, TimesNs: []int64{t0, t0 + 101e5}}},
	"edges in µs":     {PayloadFormat{Edges: true, EdgeUnit: "us"}, `{"t":1766311200,"edges":[5]}`, Block{StartNs: t0, TimesNs: []int64{t0 + 5000}}},
	"missing samples": {PayloadFormat{RateHz: 1}, `{"t":1766311200,"values":[null,NaN,-Infinity,"2.5",1e999]}`, even(t0, 1, nan, nan, nan, 2.5, nan)},
	"sentinels": {PayloadFormat{RateHz: 1, Sentinels: []float64{9999.9999, -32768}},
		`{"t":1766311200,"values":[9999.9999,-32768,9999]}`, even(t0, 1, nan, nan, 9999)},
	"BOM and terminator": {PayloadFormat{}, "\ufeff" + `{"t":1766311200,"values":7}` + "\x00", single(t0, 7)},
	"flat, one of several": {PayloadFormat{ValuePath: "ch2", TimePath: "ts", TimeUnit: "ms"},
		`{"ts":1766311200500,"ch1":1,"ch2":2}`, single(t0+5e8, 2)},
	"keys with slashes and dots": {PayloadFormat{ValuePath: `data./port[1].x["a.b"]`, TimeReceived: true},
		`{"data":{"/port":[0,{"x":{"a.b":3}}]}}`, single(t0+5e9, 3)},
	"channel picked by name": {PayloadFormat{ValuePath: "ch[id=b].v", RatePath: "ch[id=b].fs"},
		`{"t":1766311200,"ch":[{"id":"a","fs":1,"v":[1]},{"id":"b","fs":50,"v":[2,3]}]}`, even(t0, 50, 2, 3)},
	"list of samples": {PayloadFormat{ValuePath: "[*].v", TimePath: "[*].t"}, `[{"t":1766311200,"v":1},{"t":1766311201}]`,
		Block{StartNs: t0, Values: []float64{1, nan}, TimesNs: []int64{t0, t0 + 1e9}}},
	"rows":            {PayloadFormat{ValuePath: "rows[*][1]", RateHz: 10}, `{"t":1766311200,"rows":[[1,2],[3,4]]}`, even(t0, 10, 2, 4)},
	"stamped by last": {PayloadFormat{StampLast: true}, `{"t":1766311200,"rate_hz":100,"values":[1,2,3]}`, even(t0-2e7, 100, 1, 2, 3)},
	"bare number":     {PayloadFormat{Encoding: Number}, " -12.5\r\n", single(t0+5e9, -12.5)},
	"binary":          {PayloadFormat{Encoding: Binary}, string(pack(little, t0, 1000.0, []float32{1.5, -2})), even(t0, 1000, 1.5, -2)},
	"packed channels": {PayloadFormat{Encoding: Packed, SampleType: "int16", BigEndian: true, HeaderBytes: 10, Channels: 2, Channel: 2,
		TimeType: "uint64", TimeOffset: 2, TimeUnit: "us", RateHz: 500}, string(pack(big, "GW", t0/1e3+1, []int16{1, -2, 3, -4})), even(t0+1000, 500, -2, -4)},
	"packed with a float time": {PayloadFormat{Encoding: Packed, SampleType: "int24", HeaderBytes: 8, TimeType: "float64", RateHz: 1},
		string(pack(little, 1766311200.1, "\xfe\xff\xff")), even(t0+1e8, 1, -2)},
	"packed sentinel": {PayloadFormat{Encoding: Packed, SampleType: "float32", TimeReceived: true, RateHz: 1, Sentinels: []float64{9999.9999}},
		string(pack(little, []float32{9999.9999, 1})), even(t0+4e9, 1, nan, 1)},
}

func TestGatewayPayloads(t *testing.T) {
	for name, c := range gatewayCases {
		if got, err := decode(t, c.format, []byte(c.payload)); err != nil || !sameBlock(got, c.want) {
			t.Errorf("%s: got %+v, %v; want %+v", name, got, err, c.want)
		}
	}
}

func TestPackedTypesInBothByteOrders(t *testing.T) {
	for name, samples := range map[string]any{
		"int16": []int16{-3, 300}, "int32": []int32{-3, 300}, "int64": []int64{-3, 300}, "float32": []float32{-3, 300}, "float64": []float64{-3, 300},
	} {
		for _, order := range []byteOrder{little, big} {
			f := PayloadFormat{Encoding: Packed, SampleType: name, BigEndian: order == big, HeaderBytes: 7, TimeType: "uint32", TimeOffset: 3, RateHz: 5}
			if got, err := decode(t, f, pack(order, "hdr", uint32(t0/1e9), samples)); err != nil || !sameBlock(got, even(t0, 5, -3, 300)) {
				t.Errorf("%s, %v: got %+v, %v", name, order, got, err)
			}
		}
	}
}

func TestBadPayloadsNameTheirCause(t *testing.T) {
	packed := PayloadFormat{Encoding: Packed, SampleType: "int16", HeaderBytes: 8, TimeType: "int64", TimeUnit: "ns", RateHz: 1}
	for want, c := range map[string]gatewayCase{
		"empty":                 {},
		"cut off":               {payload: `{"t":1766311200,"values":[1,`},
		"not JSON":              {payload: `{"t":1}{"t":2}`},
		"nested more than 32":   {payload: strings.Repeat("[", 33) + strings.Repeat("]", 33)},
		"the limit is 4194304":  {payload: strings.Repeat(" ", MaxPayloadBytes+1)},
		"set format: number":    {payload: "12.5"},
		`(it has "t", "v")`:     {payload: `{"t":1766311200,"v":[1]}`},
		"set time_path":         {payload: `{"values":[1]}`},
		"set time_unit: ms":     {payload: `{"t":1766311200000,"values":1}`},
		"has no time zone":      {payload: `{"t":"2026-12-21 10:00:00","values":1}`},
		"no sample rate":        {payload: `{"t":1766311200,"values":[1,2]}`},
		"sample rate -1 Hz":     {payload: `{"t":1766311200,"rate_hz":-1,"values":[1,2]}`},
		`sample 2 is "1,5"`:     {payload: `{"t":1766311200,"rate_hz":1,"values":[1,"1,5"]}`},
		"2 samples and 3 times": {payload: `{"t":[1,2,3],"values":[1,2]}`},
		"earlier than":          {format: PayloadFormat{Edges: true}, payload: `{"t":1766311200,"edges":[2,1]}`},
		"offsets count from":    {format: PayloadFormat{Edges: true}, payload: `{"t":1766311200,"edges":[1766311200.1]}`},
		"with a decimal point":  {format: PayloadFormat{Encoding: Number}, payload: "12,5"},
		"not a header of 16":    {format: PayloadFormat{Encoding: Binary}, payload: string(pack(little, t0, 1000.0, "abc"))},
		"check header_bytes":    {format: packed, payload: string(pack(little, t0, "abc"))},
		"and byte_order":        {format: packed, payload: string(pack(big, t0+255, "ab"))},
	} {
		_, err := decode(t, c.format, []byte(c.payload))
		wantError(t, err, want)
	}
}

func TestSignalAbsentFromASharedTopicIsNoFault(t *testing.T) {
	if _, err := decode(t, PayloadFormat{ValuePath: "ch2"}, []byte(`{"t":1766311200,"ch1":1}`)); !errors.Is(err, ErrNotInMessage) {
		t.Errorf("got %v", err)
	}
}

func TestBadFormatsAreRefused(t *testing.T) {
	for want, f := range map[string]PayloadFormat{
		`format "xml"`:            {Encoding: "xml"},
		`time_unit "h"`:           {TimeUnit: "h"},
		`path "a[" is unreadable`: {ValuePath: "a["},
		"cannot carry pulse":      {Encoding: Number, Edges: true},
		"sample_type":             {Encoding: Packed},
		"need a time":             {Encoding: Packed, SampleType: "int16"},
		"outside header_bytes":    {Encoding: Packed, SampleType: "int16", TimeType: "int64", HeaderBytes: 4},
		"channels is 2000":        {Encoding: Packed, SampleType: "int16", Channels: 2000},
		"needs metric or alias":   {Encoding: Sparkplug},
	} {
		_, err := NewDecoder(f)
		wantError(t, err, want)
	}
}
