"""What the web server needs beside Dash: headers, a helper process, and study jobs."""
