// Package ingest turns recordings and gateway payloads into blocks of samples.
//
// [Open] streams a recording of any supported format, [ReadTable] reads a small typed log whole,
// and a [Decoder] reads one signal out of MQTT messages. Values stay raw: scaling and units are the
// caller's business. Input that could mean two things is an error that names the deciding setting.
package ingest
