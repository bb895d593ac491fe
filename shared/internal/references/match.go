package references

import "strings"

// Match reports whether name fits pattern, in which "*" stands for any run of characters.
func Match(pattern, name string) bool {
	piece, pattern, wild := strings.Cut(pattern, "*")
	if !wild {
		return piece == name
	}
	name, ok := strings.CutPrefix(name, piece)
	for ok {
		if piece, pattern, wild = strings.Cut(pattern, "*"); !wild {
			return strings.HasSuffix(name, piece)
		}
		_, name, ok = strings.Cut(name, piece)
	}
	return false
}
