package media

import (
	"encoding/json"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// FilesIn lists the files in the value of protocol.FieldFile. The target reports one that is malformed.
func FilesIn(value string) []protocol.FileInfo {
	var set protocol.FileSet
	if json.Unmarshal([]byte(value), &set) != nil {
		return nil
	}
	var details struct{ Folder string }
	if len(set.Files) > 0 && json.Unmarshal(set.Details, &details) == nil {
		set.Files[0].Folder = details.Folder
	}
	return set.Files
}

// Sources says where an item's files are to be fetched.
func Sources(item protocol.Local, files []protocol.FileInfo) []protocol.FileSource {
	sources := make([]protocol.FileSource, len(files))
	for i, file := range files {
		sources[i] = protocol.FileSource{Local: item, FileInfo: file}
	}
	return sources
}
