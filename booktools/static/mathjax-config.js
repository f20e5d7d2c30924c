window.MathJax = {
  // An unknown command is an error that the tests can see, not red text that they cannot.
  tex: { packages: { "[-]": ["noundefined"] } },
  // The menu offers renderers and speech engines that would have to come from elsewhere.
  options: { enableMenu: false, processHtmlClass: "math|tex2jax_process|output_area" },
};
