package ingest

import "github.com/shaftwatch/shaftwatch/ingest/internal/delimited"

// Input past these limits is refused before anything is allocated for it. docs/recordings.md lists them.
const (
	maxChannels      = delimited.MaxColumns
	maxHeadBytes     = 1 << 20  // of text, in which the data must start
	maxTableBytes    = 4 << 20  // of a typed log
	maxWorkbookBytes = 64 << 20 // unpacked
)

// batchCells is the number of values that a binary format decodes at a time.
const batchCells = 1 << 15
