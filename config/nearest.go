package config

import "strings"

// nearest returns the name that a mistyped key most likely meant, or "". A key that lacks
// its unit, such as outer_diameter, finds the name that has it.
func nearest(key string, names []string) string {
	key = strings.ToLower(strings.NewReplacer("-", "_", " ", "_").Replace(key))
	if len(key) > 64 {
		return ""
	}
	best, bestDistance := "", min(3, len(key)/3+1)
	for _, name := range names {
		distance := editDistance(key, name)
		if strings.HasPrefix(name, key+"_") {
			distance = min(distance, 1)
		}
		if distance < bestDistance {
			best, bestDistance = name, distance
		}
	}
	return best
}

// editDistance is Levenshtein's.
func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
