package process

import "os"

// ScratchDir makes a private temporary folder, which is deleted by remove or when this process dies.
func ScratchDir(prefix string) (dir string, remove func() error, err error) {
	dir, err = os.MkdirTemp("", prefix)
	if err != nil {
		return "", nil, err
	}
	// The pause lets the programs that write there be killed first.
	disarm, err := onParentDeath(`sleep 1; rm -rf "$1"`, dir)
	if err != nil {
		_ = os.Remove(dir)
		return "", nil, err
	}
	return dir, func() error {
		disarm()
		return os.RemoveAll(dir)
	}, nil
}
