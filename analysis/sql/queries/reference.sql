-- The cell at which all axes are held: its settings and figures.
FROM results WHERE {{ held() }} ORDER BY cell_id LIMIT 1
