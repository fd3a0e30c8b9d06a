"""What a user writes and the compiler recognises: decorated functions, their source, and the stream operators."""
