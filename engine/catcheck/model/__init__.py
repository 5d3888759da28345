"""What a study is made of: transforms, checks, sets of colours, and the conditions of adapting."""
