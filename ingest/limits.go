package ingest

// Input past these limits is refused before anything is allocated for it. docs/recordings.md lists them.
const (
	maxChannels = 1024
)
