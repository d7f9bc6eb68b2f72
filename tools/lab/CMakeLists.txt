airpane_add_subfolders()
airpane_program(airpane-lab
  lab_encode lab_decode lab_link lab_simulate lab_measure lab_report lab_fit lab_netem lab_compare lab_study)
