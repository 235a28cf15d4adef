//go:build !unix

package backup

// handOver has nothing to do where new files take their rights from their folder.
func handOver(string) error { return nil }
