<!-- A ball and a leaning panel of the material `subject`. -->
<scene version="3.0.0">
  <shape type="sphere">
    <point name="center" value="0.3, 0.85, -0.2"/>
    <float name="radius" value="0.55"/>
    <ref id="subject"/>
  </shape>
  <shape type="rectangle">
    <transform name="to_world">
      <scale value="0.85, 0.55, 1"/>
      <rotate x="1" angle="-70"/>
      <translate value="-0.05, 0.2, 0.4"/>
    </transform>
    <ref id="subject"/>
  </shape>
</scene>
