"""What any label map needs: components, measures, borders, topology and the mode filter."""
