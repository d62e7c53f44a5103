package store

var CreateUnlinked = createUnlinked
