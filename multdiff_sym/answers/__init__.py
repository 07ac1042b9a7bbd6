"""From the methods' fields to what users ask: values in their own shapes, tables, sensitivities and questions."""
