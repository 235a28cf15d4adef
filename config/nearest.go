package config

import (
	"strings"

	"github.com/shaftwatch/shaftwatch/internal/format/spelling"
)

// nearest returns the name that a mistyped key most likely meant, or "". A key that lacks
// its unit, such as outer_diameter, finds the name that has it.
func nearest(key string, names []string) string {
	key = strings.ToLower(strings.NewReplacer("-", "_", " ", "_").Replace(key))
	if len(key) > 64 {
		return ""
	}
	best, bestDistance := "", min(3, len(key)/3+1)
	for _, name := range names {
		distance := spelling.Distance(key, name)
		if strings.HasPrefix(name, key+"_") {
			distance = min(distance, 1)
		}
		if distance < bestDistance {
			best, bestDistance = name, distance
		}
	}
	return best
}
