package main

import (
	"go/parser"
	"go/token"
	"testing"
)

func TestEachMutationStillApplies(t *testing.T) {
	for _, m := range mutants {
		path, text, err := m.apply("../..")
		if err == nil {
			_, err = parser.ParseFile(token.NewFileSet(), path, text, 0)
		}
		if err != nil {
			t.Errorf("%s: %v", m.name, err)
		}
	}
}
